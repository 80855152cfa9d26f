import assert from 'node:assert/strict';
import {
  checkSubscription,
  editSubscription,
  listSkipped,
  previewDeletions,
  removeSubscription,
  subscribe,
} from '../dist/actions/subscriptions.js';
import { bareOutcome } from '../dist/attempt/outcome.js';
import { readFeed } from '../dist/download/feeds/feed-result.js';
import { applyOutcome } from '../dist/queue/outcomes/apply-outcome.js';
import { Retention } from '../dist/subscriptions/retention/retention.js';
import { fileOf, megabytesOf } from './largest-lists.js';
import { measure } from './longest-stall.js';

const ENTRIES = 50_000;
const KEPT = 20_000;
const MAX_FEED_BYTES = 64 * 1024 ** 2;

export async function actOnSubscription(core) {
  const lookUp = async () => bareOutcome({ kind: 'entries', title: 'Channel', entries, warnings: [] });
  const entries = Array.from({ length: ENTRIES }, (_, index) => ({
    url: `https://site.example/videos/${index}`,
    title: `Part ${index}`,
    siteId: `site ${index}`,
    facts: { publishedAt: 1.7e9 - ((index * 7919) % ENTRIES) * 3600 },
    position: { fields: { playlist_title: 'Videos', playlist_index: index + 1 } },
  }));
  const channel = { url: 'https://site.example/channel', mode: {}, choices: { latest: KEPT, keep: KEPT } };
  await measure(`follow ${ENTRIES} entries`, () => subscribe(core, lookUp, channel));
  assert.equal(finishAll(core), KEPT);
  await measure('check them', () => checkSubscription(core, lookUp, 1));
  await measure(`apply retention to ${KEPT} kept items`, () => new Retention(core).pass());
  const { count } = await measure('preview a limit of 10', () => previewDeletions(core, 1, { keep: 10 }));
  assert.equal(count, KEPT - 10);
  await measure('queue the rest', () => editSubscription(core, 1, { latest: null, backlog: true, keep: null }));
  await measure('filter the queued entries out', () => editSubscription(core, 1, { reject: ['part'] }));
  await measure('list what was skipped', () => listSkipped(core, 1));
  await measure('unsubscribe', () => removeSubscription(core, 1));
}

/** Feeds as large as a feed can be: of long items, and of more items than are read. */
export async function actOnFeeds(core) {
  for (const sentences of [125, 75, 0]) {
    const url = `https://pods.example/feed${sentences}`;
    const description = 'It’s on again. '.repeat(sentences);
    const feedOf = (signature) => {
      const record = (index) =>
        `<item><title>Part ${index}</title><guid>g${index}</guid><pubDate>${new Date(index * 1e6).toUTCString()}</pubDate>
         <description>${description}</description><enclosure url="${url}/${index}.mp3?s=${signature}"/></item>`;
      const shape = { head: '<rss><channel><title>Show</title>', record, tail: '</channel></rss>' };
      return fileOf(shape, { bytes: MAX_FEED_BYTES });
    };
    const lookUpOf =
      ({ bytes }) =>
      async (job) =>
        bareOutcome(await readFeed(bytes, { url, contentType: '' }, { url, job }));
    const [first, signedAnew] = ['a', 'b'].map(feedOf);
    const following = `follow a feed of ${megabytesOf(first.bytes)} and ${first.count} items`;
    const { subscription } = await measure(following, () => subscribe(core, lookUpOf(first), { url, mode: {} }));
    const check = () => checkSubscription(core, lookUpOf(signedAnew), subscription.id);
    assert.equal((await measure('check it, with each address signed anew', check)).queued, 0);
    await measure('unsubscribe', () => removeSubscription(core, subscription.id));
  }
}

/** Returns how many tasks there were. */
function finishAll(core) {
  const ids = [...core.queries.idsOf('all', ['pending'], core.queries.lastId())];
  core.db.transaction(() => {
    for (const id of ids) {
      const files = [{ path: `${core.config.DOWNLOAD_DIR}/${id}.mp4`, role: 'media', bytes: 1 }];
      const result = { kind: 'files', title: `Part ${id}`, files, warnings: [], live: false };
      applyOutcome(core, core.tasks.claim(id, 'bench'), bareOutcome(result, core.config.WORKER_NAME));
    }
  });
  return ids.length;
}
