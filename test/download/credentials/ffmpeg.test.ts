import { afterAll, expect } from 'vitest';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { dash, hls, inspect, mp4 } from '../../support/media.js';
import { liveStream } from '../../support/origin.js';
import { httpProxy } from '../../support/proxies.js';
import { until } from '../../support/sandbox.js';

afterAll(closeSharedYtdlp);

const signedIn = { hooks: { route: async () => ({ account: 'default' }) } };
const withCookies = (box, settings) =>
  workerIn(box, { COOKIES_FILE: box.write('cookies.txt', cookieFile('s3cret-session')), ...settings });
const cookiesSent = (requests) => [...new Set(requests.map(({ headers }) => headers.cookie))];

test('a recording sends its cookies through its proxy, and shows them in no process list', async ({ box }) => {
  const proxy = box.own(await httpProxy());
  const worker = withCookies(box, { YTDLP_ARGS: `--proxy ${proxy.url} --add-header Authorization:s3cret-token` });
  const run = worker.begin(liveStream(box.origin, 'show', hls(90)), signedIn);
  await until(() => box.origin.hits('/show/index').length > 6);
  const commands = box.downloaders().map(({ command }) => command);
  expect(commands.join()).toMatch(/^(?!.*s3cret).*ffmpeg/s);
  const [relay] = /http:\/\/127\.0\.0\.1:\d+\//.exec(commands.find((command) => /^\S*ffmpeg/.test(command)));
  expect((await fetch(`${relay}api/show`)).status).toBe(404);

  run.stop.abort();
  expect(inspect((await run.outcome).files[0].path).seconds).toBeGreaterThan(2);
  const requests = box.origin.hits('/show/');
  expect(cookiesSent(requests)).toEqual(['session=s3cret-session']);
  expect(requests.every(({ from, headers }) => from === proxy.exit && headers.authorization === 's3cret-token')).toBe(
    true,
  );
});

test("ffmpeg's requests to another host carry no cookies", async ({ box }) => {
  const files = hls();
  box.origin.folder('/far', files, { site: 2 });
  const playlist = files['index.m3u8'].toString().replace(/^index/gm, box.origin.url('/far/index', 2));
  const url = box.origin.video('a', { url: box.origin.file('/near.m3u8', playlist), duration: 6 });
  const outcome = await withCookies(box, { YTDLP_ARGS: '--downloader ffmpeg' }).fetch(url, signedIn);
  expect(outcome).toMatchObject({ kind: 'files', warnings: [] });
  expect(cookiesSent(box.origin.hits('/near'))).toEqual(['session=s3cret-session']);
  expect(cookiesSent(box.origin.hits('/far/'))).toEqual([undefined]);
});

test.for([
  ['DASH', (origin) => origin.folder('/media', dash(3))],
  ['a plain file', (origin) => origin.file('/media/a.mp4', mp4())],
])('ffmpeg fetches %s with cookies', async ([, serve], { box }) => {
  const formats = [{ url: serve(box.origin), ext: 'mp4', protocol: 'http' }];
  const url = box.origin.info('a', { id: 'a', title: 'a', formats });
  const { files } = await withCookies(box, { YTDLP_ARGS: '--downloader ffmpeg' }).fetch(url, signedIn);
  expect(inspect(files[0].path).seconds).toBeCloseTo(3, 0);
  expect(cookiesSent(box.origin.hits('/media/'))).toEqual(['session=s3cret-session']);
});
