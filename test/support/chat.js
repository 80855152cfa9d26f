import { bareOutcome } from '../../src/attempt/outcome.ts';
import { createApi } from '../../src/bot-api/client.ts';
import { Cards } from '../../src/chat/cards/cards.ts';
import { FileSender } from '../../src/chat/delivery/file-sender.ts';
import { Outbox } from '../../src/chat/messaging/outbox.ts';
import { followMovedChats } from '../../src/chat/moved-chats.ts';
import { NoticeSender } from '../../src/chat/notices/notice-sender.ts';
import { openChatStores } from '../../src/chat/stores/chat-stores.ts';
import { syncChats } from '../../src/chat/sync-chats.ts';
import { WriteRetrier } from '../../src/database/write-retrier.ts';
import { submitWithCard } from '../../src/handlers/requests.ts';
import { toLinkSet } from '../../src/links/list.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';
import { Outage } from '../../src/utils/logger.ts';
import { coreIn, silent } from './fixtures.js';
import { mp4 } from './media.js';
import { until } from './sandbox.js';
import { ADMIN, TOKEN } from './telegram.js';

/** Chat's outgoing half in this process, with the test in place of the handlers and of yt-dlp. */
export async function chatIn(box, settings, remoteSend) {
  const core = coreIn(box, { ...(await box.withTelegram()), ...settings });
  core.db.waitForLocks(0);
  const stop = new AbortController();
  const service = {
    core,
    ...openChatStores(core.db),
    log: silent,
    writes: new WriteRetrier(silent),
    scratch: `${box.dir}/scratch`,
    remoteSend,
  };
  const api = await createApi(TOKEN, core.config, 60, followMovedChats(service));
  const outbox = new Outbox(api, 0.01, new Outage(silent, 'Telegram'), silent);
  const services = { ...service, outbox, api, signal: stop.signal };
  const cards = new Cards(services, outbox);
  const fileSender = new FileSender(services);
  syncChats({
    ...services,
    cards,
    fileSender,
    noticeSender: new NoticeSender(services, outbox),
  });
  box.cleanups.push(() => {
    stop.abort();
    return Promise.all([outbox.close(), fileSender.close()]);
  });

  const end = (id, result, worker = core.config.WORKER_NAME) => {
    applyOutcome(core, core.tasks.claim(id, 'test'), bareOutcome(result, worker));
    core.changes.notifyLocal();
  };
  return {
    ...services,
    end,
    /** Asks for a link for each name, and returns the message that did. */
    ask(names, options = {}) {
      const links = [names].flat().map((name) => ({ url: `https://videos.example/${name}` }));
      const message = box.telegram.send(links.map(({ url }) => url).join(' '), options);
      const origin = { chatId: message.chat.id, threadId: message.message_thread_id, replyTo: message.message_id };
      submitWithCard(services, toLinkSet(links), { origin, userId: ADMIN, mode: {} });
      return message;
    },
    download(id, name = `${id}.mp4`, body = mp4()) {
      const files = [{ path: box.write(`downloads/${name}`, body), role: 'media', bytes: body.length }];
      end(id, { kind: 'files', title: `Video ${id}`, files, warnings: [], live: false });
    },
    /** Waits until nothing is left to send. */
    settled: () => until(() => services.cardStore.open().length + services.deliveries.lanes().length === 0),
  };
}
