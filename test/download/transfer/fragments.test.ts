import { existsSync, readFileSync, rmSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { findProgram } from '../../../src/utils/processes.ts';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { dash, hls, inspect } from '../../support/media.js';
import { countConnections } from './server.js';

afterAll(closeSharedYtdlp);

/** An ffmpeg that lists the work folder each time that it is to write a file, and fails while `broken` exists. */
function watchFfmpeg(box) {
  const script = [
    '#!/bin/sh',
    `case "$*" in *.temp.*) ls >> ${box.dir}/listing; [ -e ${box.dir}/broken ] && exit 1;; esac`,
    `exec ${findProgram('ffmpeg')} "$@"`,
  ];
  box.write('tools/ffprobe', `#!/bin/sh\nexec ${findProgram('ffprobe')} "$@"`, 0o755);
  return { YTDLP_ARGS: `--ffmpeg-location ${box.write('tools/ffmpeg', script.join('\n'), 0o755)}` };
}

const STREAMS = [
  ['HLS', hls],
  ['DASH', dash],
];

test.for(STREAMS)('the fragments of %s are gone before ffmpeg writes its copy', async ([, make], { box }) => {
  const outcome = await workerIn(box, watchFfmpeg(box)).fetch(box.origin.folder('/stream', make(4)));
  expect(outcome).toMatchObject({ kind: 'files', warnings: [] });
  expect(readFileSync(`${box.dir}/listing`, 'utf8')).not.toMatch(/-Frag\d/);
});

test.for(STREAMS)('%s is not fetched again after ffmpeg has failed', async ([, make], { box }) => {
  const { begin, fetch } = workerIn(box, watchFfmpeg(box));
  const link = box.origin.folder('/stream', make(4));
  const broken = box.write('broken', '');
  const first = begin(link);
  expect((await first.outcome).kind).toBe('failed');
  expect(existsSync(`${box.dir}/listing`)).toBe(true);
  rmSync(broken);
  box.origin.requests.length = 0;

  expect(await fetch(link, { key: first.attempt.key })).toMatchObject({ kind: 'files', warnings: [] });
  expect(box.origin.requests.filter(({ path }) => /\.(?:ts|m4s)$/.test(path))).toEqual([]);
  const { format, seconds } = inspect(`${box.downloads}/${box.files()[0]}`);
  expect([format.includes('mp4'), Math.round(seconds)]).toEqual([true, 4]);
});

test("the fragments of a site's tasks share its connections", async ({ box }) => {
  const links = ['one', 'two'].map((name) => box.origin.folder(`/${name}`, hls(), { rate: 80_000 }));
  const seen = countConnections(box.origin);
  const { fetch } = workerIn(box, { SITE_CONNECTIONS: '3', CONCURRENT_FRAGMENTS: '3' });
  const outcomes = await Promise.all(links.map((link) => fetch(link)));
  expect(outcomes.map(({ kind }) => kind)).toEqual(['files', 'files']);
  expect(seen.peak).toBeGreaterThan(2);
  expect(seen.peak).toBeLessThanOrEqual(4);
});

test.for([429, 403])(
  'a site that answers %i to a second fragment gets one at a time from then on',
  async (status, { box }) => {
    const [first, next] = ['one', 'two'].map((name) => box.origin.folder(`/${name}`, hls(), { rate: 120_000 }));
    const seen = countConnections(box.origin, ({ url }, open) => /^\/one\/.*ts$/.test(url) && open > 0 && status);
    const { fetch } = workerIn(box);
    expect([(await fetch(first)).kind, (await fetch(next)).kind]).toEqual(['files', 'files']);
    expect(box.origin.hits('/one/').length).toBeGreaterThan(box.origin.hits('/two/').length);
    expect(seen.peak).toBe(1);
  },
);
