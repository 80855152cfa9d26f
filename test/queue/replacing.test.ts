import { existsSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { clearFinished } from '../../src/actions/queue/clear.ts';
import { replaceDownloads } from '../../src/actions/queue/replace.ts';
import { submitLinks } from '../../src/actions/queue/submit.ts';
import { retry } from '../../src/actions/queue/tasks.ts';
import { bareOutcome } from '../../src/attempt/outcome.ts';
import { toLinkSet } from '../../src/links/list.ts';
import { modeFromWords } from '../../src/links/mode.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';
import { trashReplaced } from '../../src/queue/replacing/trash-replaced.ts';
import { coreIn, test } from '../support/fixtures.js';

const LINK = 'https://videos.example/talk';
const ENTRIES = ['a', 'b'].map((name) => ({ url: `https://videos.example/${name}`, position: {} }));

/** A queue with one link of one message, and the test in place of yt-dlp. */
function queueIn(box, url = LINK) {
  const core = coreIn(box);
  const submit = (links) => submitLinks(core, toLinkSet(links), { mode: {} });
  const inMode = (words) => [{ url, mode: modeFromWords(words), requestKey: '1.0' }];
  const end = (claimed, result) => applyOutcome(core, claimed, bareOutcome(result, core.config.WORKER_NAME));
  const claim = (id) => core.tasks.claim(id, 'test');
  return {
    core,
    claim,
    ask: (words = '') => submit(inMode(words)),
    askElsewhere: () => submit([{ url }]),
    tap: (words) => replaceDownloads(core, inMode(words), submit),
    list: (id, entries = ENTRIES) => end(claim(id), { kind: 'entries', entries, warnings: [] }),
    fail: (id) =>
      end(claim(id), { kind: 'failed', failure: { class: 'unavailable', message: 'Gone', permanent: true } }),
    download(id, claimed = claim(id), live = false) {
      const files = [{ path: box.write(`downloads/${id}.mp4`, 'video'), role: 'media', bytes: 5 }];
      end(claimed, { kind: 'files', title: `Video ${id}`, files, warnings: [], live });
    },
    statuses: () => [...core.queries.each()].map(({ status }) => status),
    /** The tasks whose files are in the download folder once the service has looked. */
    async kept() {
      await trashReplaced(core, expect.unreachable);
      return [1, 2, 3, 4, 5, 6].filter((id) => existsSync(`${box.downloads}/${id}.mp4`));
    },
  };
}

test.for(['waiting', 'running'])('a %s download is cancelled, and a second tap changes nothing', (state, { box }) => {
  const queue = queueIn(box);
  queue.ask();
  if (state === 'running') queue.claim(1);
  expect([queue.tap('audio'), queue.tap('audio')]).toEqual([true, false]);
  expect(queue.statuses()).toEqual(['cancelled', 'pending']);
});

test('a finished file goes to the trash only once its replacement is there, also after /clear', async ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  queue.download(1);
  await clearFinished(queue.core);
  queue.tap('audio');
  expect(await queue.kept()).toEqual([1]);
  queue.download(2);
  await clearFinished(queue.core);
  expect([await queue.kept(), queue.core.items.trash.hasAny(), queue.tap('audio')]).toEqual([[2], true, false]);
});

test('a file stays while its replacement has failed, and another tap tries again', async ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  queue.download(1);
  queue.tap('audio');
  queue.fail(2);
  expect([await queue.kept(), queue.tap('audio')]).toEqual([[1], true]);
  queue.download(2);
  expect(await queue.kept()).toEqual([2]);
});

test('a file that arrives just after the tap is replaced too', async ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  const running = queue.claim(1);
  queue.tap('audio');
  queue.download(1, running);
  queue.download(2);
  expect(await queue.kept()).toEqual([2]);
});

test('a tap on another button replaces the replacement', async ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  queue.download(1);
  queue.tap('720p');
  queue.tap('480p');
  queue.download(3);
  expect([queue.statuses()[1], await queue.kept()]).toEqual(['cancelled', [3]]);
});

test('a tap that goes back to the first mode keeps its file', async ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  queue.download(1);
  queue.tap('audio');
  queue.download(2);
  queue.tap('');
  expect(await queue.kept()).toEqual([1]);
});

const REASONS_TO_STAY = {
  'an earlier request made it'(queue) {
    queue.askElsewhere();
    queue.download(1);
    queue.ask();
  },
  'another request wants it too'(queue) {
    queue.ask();
    queue.download(1);
    queue.askElsewhere();
  },
  'it is pinned'(queue) {
    queue.ask();
    queue.download(1);
    queue.core.items.setPinned(1, true);
  },
  'it is a recording'(queue) {
    queue.ask();
    queue.download(1, queue.claim(1), true);
  },
  async 'it was retried after the tap'(queue) {
    queue.ask();
    queue.tap('audio');
    await retry(queue.core, { id: 1 });
    queue.download(1);
  },
};

test.for(Object.keys(REASONS_TO_STAY))('a file stays when %s', async (reason, { box }) => {
  const queue = queueIn(box);
  await REASONS_TO_STAY[reason](queue);
  queue.tap('audio');
  queue.download(2);
  expect(await queue.kept()).toEqual([1, 2]);
});

test('a waiting download that another request wants too is not cancelled', ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  queue.askElsewhere();
  queue.tap('audio');
  expect(queue.statuses()).toEqual(['pending', 'pending']);
});

test('a file stays when the file of its replacement is gone', async ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  queue.download(1);
  queue.tap('audio');
  queue.download(2);
  rmSync(`${box.downloads}/2.mp4`);
  expect(await queue.kept()).toEqual([1]);
});

test('a collection is replaced entry by entry', async ({ box }) => {
  const queue = queueIn(box);
  queue.ask();
  queue.list(1);
  queue.download(2);
  queue.tap('audio');
  queue.list(4);
  queue.download(6);
  expect([queue.statuses()[2], await queue.kept()]).toEqual(['cancelled', [2, 6]]);
  queue.download(5);
  expect(await queue.kept()).toEqual([5, 6]);
});

test('the one video that replaces its playlist is kept, and the others go', async ({ box }) => {
  const queue = queueIn(box, 'https://www.youtube.com/watch?v=aaaaaaaaaaa&list=PL1');
  queue.ask('playlist');
  queue.list(
    1,
    ['aaaaaaaaaaa', 'bbbbbbbbbbb'].map((id) => ({ url: `https://www.youtube.com/watch?v=${id}`, position: {} })),
  );
  queue.download(2);
  queue.download(3);
  queue.tap('');
  expect(await queue.kept()).toEqual([2]);
});
