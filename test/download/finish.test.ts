import { dirname } from 'node:path';
import { expect } from 'vitest';
import type { Attempt } from '../../src/attempt/attempt.ts';
import type { Hooks } from '../../src/attempt/executor.ts';
import type { Fetched } from '../../src/download/fetched.ts';
import { finishDownload } from '../../src/download/finish/finish-download.ts';
import { TransferLog } from '../../src/download/verify/transfers/transfer-log.ts';
import type { Mode } from '../../src/links/mode.ts';
import { test } from '../support/fixtures.js';
import { mp4 } from '../support/media.js';
import type { Sandbox } from '../support/sandbox.js';

/** Finishes a video of three seconds from plain files and facts, with no run of yt-dlp. */
function finish(box: Sandbox, mode: Mode, facts: Partial<Fetched> = {}, signal = new AbortController().signal) {
  const media = box.write('staging/work/media_1_.mp4', mp4());
  const fetched: Fetched = {
    kind: 'fetched',
    folder: dirname(media),
    media,
    video: { title: 'A talk' },
    nameFields: {},
    live: false,
    cutLocally: true,
    lengthAnnounced: true,
    transfers: new TransferLog(),
    omissions: {
      dropped: new Set(),
      isPreview: false,
      lacksThumbnail: false,
      failedSubtitles: [],
      hasSponsorBlock: false,
      ofPost: [],
    },
    ...facts,
  };
  const options = { templates: { media: 'talk.%(ext)s' }, fileNames: 'unicode' };
  return finishDownload({
    attempt: { mode, options } as Attempt,
    hooks: { signal, stop: new AbortController().signal } as Hooks,
    fetched,
    verified: { kind: 'verified', extension: 'mp4', warnings: [] },
    downloadDir: box.downloads,
    signal,
    readChannel: async () => ({}),
  });
}

test('a step sees the files that earlier steps have added', async ({ box }) => {
  box.write('staging/work/subtitle.en.vtt', 'WEBVTT\n\n');
  expect(await finish(box, { subs: ['en', 'de'] })).toMatchObject({
    files: [
      { source: 'work/media_1_.mp4', name: { stem: 'talk', extension: 'mp4' } },
      { source: 'work/subtitle.en.vtt', name: { stem: 'talk', extension: 'en.vtt' } },
    ],
    warnings: ['There are no subtitles in de.'],
  });
});

test('a step that fails ends the finishing with its failure', async ({ box }) => {
  expect(await finish(box, { clip: [10, 20] })).toEqual({
    kind: 'failed',
    failure: { class: 'no_format', message: 'The clip starts after the video ends' },
  });
});

test('a copy of a clip is not cut a second time', async ({ box }) => {
  const copyOf = { itemId: 1, path: '/elsewhere/talk.mp4', bytes: 1 };
  expect(await finish(box, { clip: [10, 13] }, { copyOf })).toMatchObject({ kind: 'files', warnings: [] });
});

test('an attempt that was told to end gets no plan', async ({ box }) => {
  expect(await finish(box, {}, {}, AbortSignal.abort('cancel'))).toEqual({ kind: 'interrupted' });
});
