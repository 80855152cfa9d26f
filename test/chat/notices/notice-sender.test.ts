import { expect } from 'vitest';
import { NoticeSender } from '../../../src/chat/notices/notice-sender.ts';
import { openChatStores } from '../../../src/chat/stores/chat-stores.ts';
import { UnsentNoticeStore } from '../../../src/chat/stores/unsent-notice-store.ts';
import { coreIn, test } from '../../support/fixtures.js';

function open(box) {
  const core = coreIn(box, { TELEGRAM_ADMIN_IDS: '1,2' });
  const sender = new NoticeSender({ core, ...openChatStores(core.db) }, { push() {} });
  const worded = () => {
    sender.refresh();
    return new UnsentNoticeStore(core.db).all().map(({ chatId, text }) => [chatId, text]);
  };
  return { core, worded };
}

test('an event is worded once for each admin, with chat commands', ({ box }) => {
  const { core, worded } = open(box);
  worded();
  core.notices.add({ type: 'site-stopped', site: 'a.example' });
  worded();
  const text = '⚠️ a.example suspects a bot, so it is held until you send /resume.';
  expect(worded()).toEqual([
    [1, text],
    [2, text],
  ]);
});

test('a bot that is added later reports only what still holds', ({ box }) => {
  const { core, worded } = open(box);
  core.notices.addOnce('guest', { type: 'signed-out', site: 'a.example' });
  core.notices.resolve('guest');
  core.notices.addOnce('proxies', { type: 'proxies-banned' });
  expect(worded().map(([, text]) => text)).toEqual(Array(2).fill(expect.stringContaining('Every proxy is banned')));
});
