import { existsSync, readFileSync, rmSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { findProgram } from '../../../src/utils/processes.ts';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { dash, hls, inspect } from '../../support/media.js';
import { countConnections, rememberConnections } from './server.js';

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

test("the fragments of a site's tasks share its connections, beside one for each", async ({ box }) => {
  rememberConnections(box, 16, 'fragments');
  const links = ['one', 'two'].map((name) => box.origin.folder(`/${name}`, hls(), { rate: 80_000 }));
  const seen = countConnections(box.origin);
  const { fetch } = workerIn(box, { SITE_CONNECTIONS: '3' });
  const outcomes = await Promise.all(links.map((link) => fetch(link)));
  expect(outcomes.map(({ kind }) => kind)).toEqual(['files', 'files']);
  expect(seen.peak).toBeLessThanOrEqual(4);
});

test.for([401, 403, 429, 503, 'reset'])(
  'a site that answers a second fragment with %s gives both its videos, and yt-dlp hears of no failure',
  async (refusal, { box }) => {
    rememberConnections(box, 16, 'fragments');
    const links = ['one', 'two'].map((name) => box.origin.folder(`/${name}`, hls(), { rate: 200_000 }));
    let isBusy = false;
    for (const [path, serve] of [...box.origin.routes].filter(([name]) => name.endsWith('.ts')))
      box.origin.route(path, async (request, response) => {
        if (isBusy) return refusal === 'reset' ? request.socket.destroy() : response.writeHead(refusal).end();
        isBusy = true;
        await serve(request, response);
        isBusy = false;
      });
    const { fetch } = workerIn(box);
    const outcomes = await Promise.all(links.map((link) => fetch(link)));
    expect(outcomes).toMatchObject(Array(2).fill({ kind: 'files', log: expect.not.stringMatching(/ERROR|Retrying/) }));
  },
);

test('fragments whose addresses have lapsed are fetched from a new extraction, and no other is', async ({ box }) => {
  const files = hls();
  let [extractions, served] = [0, []];
  const link = box.origin.info('a', () => {
    const url = box.origin.folder(`/signed${++extractions}`, files);
    return { id: 'a', title: 'a', ext: 'mp4', url, protocol: 'm3u8_native' };
  });
  box.origin.intercept = ({ path }) => {
    if (!path.endsWith('.ts')) return undefined;
    if (extractions === 1 && served.length >= 3) return 410;
    served = [...served, path.split('/').at(-1)];
  };
  expect((await workerIn(box, { YTDLP_ARGS: '--fragment-retries 0' }).fetch(link)).kind).toBe('files');
  expect(served.sort()).toEqual(
    Object.keys(files)
      .filter((name) => name.endsWith('.ts'))
      .sort(),
  );
});
