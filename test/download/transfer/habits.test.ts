import fc from 'fast-check';
import { afterAll, expect } from 'vitest';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { sized } from '../../support/sizes.js';
import { serveWithHabits } from './habits.js';
import { MB, numbered, rememberConnections } from './server.js';

afterAll(closeSharedYtdlp);

const body = numbered('habits', 8 * MB);
const sometimes = (...values) => fc.option(fc.constantFrom(...values), { nil: undefined, freq: 2 });

const drawnHabits = fc
  .record({
    limit: sometimes(1, 2, 4),
    refusal: fc.constantFrom(401, 403, 429, 503, 'reset'),
    ranges: sometimes('ignored', 'refused', 300_000, 2 * MB),
    uses: sometimes(1, 2, 5),
    expiresAfterBytes: sometimes(1, MB, 5 * MB),
    oneAddress: fc.boolean(),
    resets: fc.subarray([1, 2, 3, 5]),
    resetAfterBytes: fc.constantFrom(MB / 8, MB, 3 * MB),
    etags: fc.constantFrom('none', 'same', 'changing'),
    connections: fc.constantFrom(1, 3, 16),
  })
  .filter(oneConnectionGetsIt);

/** It does if the first request goes through. If that breaks off, it takes ranges, and an address that gives the same file. */
function oneConnectionGetsIt({ resets, ranges, uses, expiresAfterBytes, oneAddress, etags }) {
  const addressLasts = uses === undefined && expiresAfterBytes === undefined;
  const canBeRenewed = !oneAddress && etags !== 'changing';
  return !resets.includes(1) || (typeof ranges !== 'string' && (addressLasts || canBeRenewed));
}

test('whatever its habits, a server from which one connection gets the file gives it byte for byte', async ({
  box,
}) => {
  const { fetch } = workerIn(box);
  let count = 0;
  const arrivesWhole = async (habits) => {
    const name = `v${++count}`;
    rememberConnections(box, habits.connections);
    const outcome = await fetch(serveWithHabits(box.origin, name, body, habits).link);
    expect(outcome.failure, outcome.log).toBeUndefined();
    expect(box.read(`${name} [${name}].mp4`).equals(body)).toBe(true);
  };
  const numRuns = Number(process.env.SERVER_HABITS ?? sized(15, 80));
  await fc.assert(fc.asyncProperty(drawnHabits, arrivesWhole), { seed: 26, numRuns, endOnFailure: true });
}, 600_000);

test('an address that lapses for good is extracted again, and the bytes that are there stay', async ({ box }) => {
  const server = serveWithHabits(box.origin, 'a', body, { uses: 1, resets: [1, 2, 3], resetAfterBytes: 2 * MB });
  await workerIn(box, { SITE_CONNECTIONS: '2' }).fetch(server.link);
  expect(box.read('a [a].mp4').equals(body)).toBe(true);
  expect(box.origin.hits('/api/')).toHaveLength(4);
  // Each reset can cost the block that was being read. Starting over each time would take 14 MB.
  expect(server.sentBytes).toBeLessThan(10 * MB);
});

test.for([
  ['small', numbered('small', 3 * MB)],
  ['large', body],
])('a %s file is whole although the server caps the range that resumes it', async ([, bytes], { box }) => {
  const habits = { ranges: MB / 2, resets: [1], resetAfterBytes: MB };
  await workerIn(box, { SITE_CONNECTIONS: '1' }).fetch(serveWithHabits(box.origin, 'a', bytes, habits).link);
  expect(box.read('a [a].mp4').equals(bytes)).toBe(true);
});

test("a file is whole although the server caps ranges below the format's chunk size", async ({ box }) => {
  serveWithHabits(box.origin, 'a', body, { ranges: MB });
  const format = { ext: 'mp4', url: box.origin.url('/media/a.mp4'), downloader_options: { http_chunk_size: 2 * MB } };
  await workerIn(box, { SITE_CONNECTIONS: '1' }).fetch(box.origin.info('a', { id: 'a', title: 'a', ...format }));
  expect(box.read('a [a].mp4').equals(body)).toBe(true);
});

test('a file that yt-dlp alone ends at a capped range is not called done', async ({ box }) => {
  const { link } = serveWithHabits(box.origin, 'a', body, { ranges: MB / 2, resets: [1], resetAfterBytes: MB });
  const { failure } = await workerIn(box, { YTDLP_ARGS: '--limit-rate 1G' }).fetch(link);
  expect(failure).toMatchObject({ message: expect.stringMatching(/of the announced 8,388,608 bytes/) });
});
