import { readFileSync } from 'node:fs';
import { afterAll, describe, expect } from 'vitest';
import { checkPlugin } from '../../../src/actions/doctor/plugin.ts';
import { statusOf } from '../../../src/download/local-worker.ts';
import { WITHOUT_OPTIONAL_PARTS } from '../../../src/download/ytdlp/plugin.ts';
import { probeRequest } from '../../../src/download/ytdlp/plugin-probe.ts';
import { describeWorker } from '../../../src/views/workers.ts';
import { changedYtdlp } from '../../support/changed-ytdlp.js';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { hls, mp4 } from '../../support/media.js';

afterAll(closeSharedYtdlp);

const signedIn = { hooks: { route: async () => ({ account: 'default' }) } };
const cookiesIn = (box) => ({ COOKIES_FILE: box.write('cookies.txt', cookieFile('s3cret-session')) });
const namesOf = (parts) => parts.map(({ name }) => name);
const refusal = (text: RegExp) => ({ failure: { class: 'missing_tool', message: expect.stringMatching(text) } });

/** A stream that has ended, so that its recording ends too. */
function recording({ origin }) {
  const formats = [{ url: origin.folder('/show', hls()), ext: 'mp4', protocol: 'm3u8' }];
  return origin.info('show', { id: 'show', title: 'show', is_live: true, formats });
}

describe('the yt-dlp of the tests', () => {
  test('has every part on, and uses nothing that is deprecated', async ({ box }) => {
    const { ytdlp, fetch } = workerIn(box);
    expect((await fetch(box.origin.video('a'))).log).not.toMatch(/deprecated/i);
    expect(checkPlugin(await ytdlp.offParts())).toMatchObject([{ status: 'ok' }]);
  });

  test('keeps only the safety parts when a run asks for that, and has all in the next', async ({ box }) => {
    const { ytdlp } = workerIn(box);
    const probe = probeRequest((await ytdlp.describe()).version);
    await ytdlp.run({ ...probe, env: WITHOUT_OPTIONAL_PARTS });
    const off = await ytdlp.offParts();
    expect(namesOf(off)).toEqual(expect.arrayContaining(['ranges', 'formats', 'shortcuts', 'session_reuse']));
    expect(off.filter(({ isForSafety }) => isForSafety)).toEqual([]);
    await ytdlp.run(probe);
    expect(await ytdlp.offParts()).toEqual([]);
  });
});

describe('a yt-dlp whose insides have changed', () => {
  const { workerIn, logged } = changedYtdlp(`
from yt_dlp.downloader.common import FileDownloader
from yt_dlp.downloader.external import FFmpegFD
from yt_dlp.extractor.common import InfoExtractor
from yt_dlp.YoutubeDL import YoutubeDL
rename(FFmpegFD, '_call_downloader')
rename(FileDownloader, 'slow_down')
rename(FileDownloader, '_hook_progress')

real_init, real_sort = YoutubeDL.__init__, YoutubeDL.sort_formats
def init(self, *args):
    real_init(self, *args)
    self.sort_formats = lambda info: YoutubeDL.sort_formats(self, video=info, added=True)
    self.post_process = lambda name, info, moves: YoutubeDL.post_process(self, info=info, filename=name, files_to_move=moves)
YoutubeDL.__init__ = init
YoutubeDL.sort_formats = lambda self, video, *, added: real_sort(self, video)

def read_early(self, url, *args, **kwargs):
    response = InfoExtractor._request_webpage(self, url, *args, **kwargs)
    if url.endswith('early.mp4'):
        response.read(512)
    return response
from yt_dlp.extractor.generic import GenericIE
GenericIE._request_webpage = read_early
`);

  test('says which parts are off and why, in the status of its worker and once in the log', async ({ box }) => {
    const worker = workerIn(box);
    const status = await statusOf(worker, worker.config, 0);
    const off = namesOf(status.offParts);
    expect(off).toEqual(expect.arrayContaining(['ffmpeg_secrets', 'filters', 'ranges', 'rate_limit', 'together']));
    expect(off).not.toContain('formats');
    expect(describeWorker(status, 0)).toMatch(/rate_limit.* off, because FileDownloader.slow_down is missing/);
    await worker.fetch(box.origin.video('a'));
    expect(logged.filter((text) => text.includes('slow_down'))).toHaveLength(1);
  });

  test('downloads, although it passes arguments by name and has added one', async ({ box }) => {
    expect(await workerIn(box, cookiesIn(box)).fetch(box.origin.video('a'), signedIn)).toMatchObject({ kind: 'files' });
  });

  test('skips a filtered video, with nothing left of the part that was only partly installed', async ({ box }) => {
    // The part `filters` would name the filter, by a hook that it sets before the one that is missing.
    const { fetch } = workerIn(box, { YTDLP_ARGS: '--match-filter duration>1000' });
    const reason = 'A filter in YTDLP_ARGS turned it down.';
    expect(await fetch(box.origin.video('a'))).toMatchObject({ kind: 'skipped', reason });
  });

  test('fetches all of a direct link whose first bytes its extractor has read', async ({ box }) => {
    const { files } = await workerIn(box).fetch(box.origin.file('/early.mp4', mp4()));
    expect(readFileSync(files[0].path).equals(mp4())).toBe(true);
  });

  test('refuses a download under RATE_LIMIT before it fetches any media', async ({ box }) => {
    const outcome = await workerIn(box, { RATE_LIMIT: '1M' }).fetch(box.origin.video('a'));
    expect(outcome).toMatchObject(refusal(/^RATE_LIMIT.*slow_down is missing/));
    expect(box.origin.hits('/media/')).toEqual([]);
  });

  test('records under RATE_LIMIT, which does not hold for a recording', async ({ box }) => {
    expect(await workerIn(box, { RATE_LIMIT: '1M' }).fetch(recording(box))).toMatchObject({ kind: 'files' });
  });

  test.for([
    ['cookies', cookiesIn, signedIn],
    ['a secret header', () => ({ YTDLP_ARGS: '--add-header X-Token:s3cret --downloader-args ffmpeg_o1:-y' }), {}],
  ])('starts no ffmpeg for a recording with %s', async ([, settingsIn, options], { box }) => {
    const outcome = await workerIn(box, settingsIn(box)).fetch(recording(box), options);
    expect(outcome).toMatchObject(refusal(/process list.*_call_downloader is missing/));
    expect(box.origin.hits('/show/')).toEqual([]);
  });
});

describe('a yt-dlp that does not load the plugin', () => {
  const { workerIn } = changedYtdlp("sys.modules['autodl_plugin.install'] = None");

  test('is named by doctor', async ({ box }) => {
    expect(checkPlugin(await workerIn(box).ytdlp.offParts())).toMatchObject([
      { status: 'warn', detail: expect.stringContaining('plugin is off, because this yt-dlp does not load it') },
    ]);
  });

  test('downloads with cookies what needs no ffmpeg', async ({ box }) => {
    expect(await workerIn(box, cookiesIn(box)).fetch(box.origin.video('a'), signedIn)).toMatchObject({ kind: 'files' });
  });

  test('starts no ffmpeg with cookies, also for a video that is not live', async ({ box }) => {
    const { fetch } = workerIn(box, { ...cookiesIn(box), YTDLP_ARGS: '--downloader ffmpeg' });
    expect(await fetch(box.origin.video('a'), signedIn)).toMatchObject(refusal(/process list.*does not load it/));
    expect(box.origin.hits('/media/')).toEqual([]);
  });

  test('refuses a link with a password', async ({ box }) => {
    const url = box.origin.route('/closed.mp4', (_, response) => response.writeHead(401).end());
    expect(await workerIn(box).fetch(url.replace('//', '//ann:s3cret@'))).toMatchObject(
      refusal(/password cannot be sent/),
    );
  });
});
