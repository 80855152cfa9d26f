import { expect } from 'vitest';
import { openChatStores } from '../../src/chat/stores/chat-stores.ts';
import { WriteRetrier } from '../../src/database/write-retrier.ts';
import { CrashGuard } from '../../src/handlers/crash-guard.ts';
import { ListReader } from '../../src/handlers/inbox/list-reader.ts';
import { MessageReader } from '../../src/handlers/inbox/message-reader.ts';
import { coreIn, silent, test } from '../support/fixtures.js';
import { until } from '../support/sandbox.js';
import { ADMIN } from '../support/telegram.js';

/** What one run of the service has. A run that is not stopped has crashed. */
function runOn(core) {
  const stop = new AbortController();
  const said = [];
  // Telegram never hands a list over, so its reading does not end.
  const getFile = () => new Promise(() => said.push('getFile'));
  const outbox = { say: (_, { text }) => said.push(text), api: { getFile } };
  const writes = new WriteRetrier(silent);
  const services = { core, ...openChatStores(core.db), outbox, writes, log: silent, signal: stop.signal };
  return { services, said, guard: new CrashGuard(services), stop: () => stop.abort() };
}

test.for([
  [['crash'], false],
  [['crash', 'crash'], true],
  [['stop', 'stop', 'crash'], false],
  [['crash', 'stop', 'crash'], true],
  [['crash', 'progress'], false],
  [['crash', 'end', 'crash'], false],
])('whether a message is set aside after %j: %s', ([endings, expected], { box }) => {
  const core = coreIn(box);
  for (const ending of endings) {
    const { guard, stop } = runOn(core);
    guard.begin('message');
    if (ending === 'stop') stop();
    if (ending === 'progress') guard.noteProgress('message');
    if (ending === 'end') guard.end('message');
  }
  expect(runOn(core).guard.mustSetAside('message')).toBe(expected);
});

test('a stored message whose reading throws is answered, and the next one is read', ({ box }) => {
  const core = coreIn(box);
  const { services, guard, said } = runOn(core);
  const request = { userId: ADMIN, hidden: [], quiet: false, text: 'https://media.example/v' };
  services.inbox.add({ ...request, origin: { chatId: ADMIN, replyTo: 1 }, hidden: [null] }, '', 0);
  services.inbox.add({ ...request, origin: { chatId: ADMIN, replyTo: 2 } }, '', 0);
  new MessageReader(services, services.inbox, undefined, guard).readAll();
  expect([said, core.queries.counts().pending]).toEqual([[expect.stringContaining('That did not work')], 1]);
});

const noticesOf = ({ services }) => services.unsentNotices.all().map(({ text }) => text);
const REQUEST = { origin: { chatId: ADMIN, replyTo: 1 }, userId: ADMIN, hidden: [], quiet: false };

test('a stored message that two runs did not finish reading is set aside', ({ box }) => {
  const core = coreIn(box);
  runOn(core).services.inbox.add({ ...REQUEST, text: 'https://media.example/v' }, '', 0);
  for (let crashes = 0; crashes < 2; crashes++) runOn(core).guard.begin('inbox 1');
  const run = runOn(core);
  new MessageReader(run.services, run.services.inbox, undefined, run.guard).readAll();
  expect(noticesOf(run)).toEqual([expect.stringContaining('crashed twice while reading “https://media.example/v”')]);
  expect([run.services.inbox.unread(), core.queries.counts().pending]).toEqual([[], 0]);
});

test('a list that two runs did not finish reading is set aside', async ({ box }) => {
  const core = coreIn(box);
  let run = runOn(core);
  run.services.inbox.add({ ...REQUEST, text: '', document: { fileId: 'a', name: 'big.txt' } }, '', 0);
  for (let starts = 0; starts < 3; starts++) {
    run = runOn(core);
    new ListReader(run.services, run.services.inbox, run.guard).readAll();
    if (starts < 2) await until(() => run.said.includes('getFile'));
  }
  await until(() => run.services.inbox.unread().length === 0);
  expect(noticesOf(run)).toEqual([expect.stringContaining('crashed twice while reading “big.txt”')]);
});

/** Loaded into the service, which then dies as it takes in a text with that word. */
const DIES_ON_POISON = `
  const { stringify } = JSON;
  JSON.stringify = (value, ...rest) =>
    value?.origin && value.text === 'poison' ? process.kill(process.pid, 'SIGKILL') : stringify(value, ...rest);`;

test('an update that has ended the service twice is skipped, and the next is answered', async ({ box }) => {
  const env = { NODE_OPTIONS: `--require ${box.write('dies.cjs', DIES_ON_POISON)}`, ...(await box.withTelegram()) };
  box.telegram.send('poison');
  box.telegram.send('/help');
  for (let crashes = 0; crashes < 2; crashes++) await box.start(['run'], env).exited;
  await box.bot(env);
  expect(await box.sees(/crashed twice while reading “poison”/)).toBeDefined();
  expect(await box.sees(/Send me links/)).toBeDefined();
});
