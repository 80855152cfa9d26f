import { readFileSync } from 'node:fs';
import { afterAll, describe, expect } from 'vitest';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { audioOnly, mp4, videoOnly } from '../../support/media.js';

afterAll(closeSharedYtdlp);

const picture = (width, height, more) => ({ width, height, vcodec: 'avc1.42', acodec: 'none', ...more });
const sound = (more) => ({ vcodec: 'none', acodec: 'mp4a.40.2', ext: 'm4a', tbr: 128, ...more });
const muxed = (width, height, more) => picture(width, height, { acodec: 'mp4a.40.2', ...more });

function offer(origin, formats) {
  const bodyOf = ({ vcodec, acodec }) => {
    if (vcodec === 'none') return audioOnly();
    return acodec === 'none' ? videoOnly('320x180') : mp4();
  };
  const listed = Object.entries(formats).map(([name, format]) => ({
    format_id: name,
    ext: 'mp4',
    url: origin.file(`/media/${name}`, bodyOf(format)),
    ...format,
  }));
  return origin.info('a', { id: 'a', title: 'a', duration: 3, formats: listed });
}

test.for([
  ['a wide film by its width', '1080p', { fits: muxed(1920, 804), over: muxed(2560, 1072) }, 'fits'],
  ["by the site's label", '540p', { h264_540p: muxed(576, 1024), small: muxed(360, 640) }, 'h264_540p'],
  ['portrait by its shorter side', '720p', { 'hls-1280p': muxed(720, 1280), small: muxed(360, 640) }, 'hls-1280p'],
  [
    'separate streams over a low-rate muxed one',
    '',
    { both: muxed(1280, 720, { tbr: 900 }), v: picture(1280, 720, { tbr: 2000 }), a: sound() },
    'v+a',
  ],
  [
    'a high-rate muxed stream over separate ones',
    '',
    { both: muxed(1280, 720, { tbr: 8000 }), v: picture(1280, 720, { tbr: 2000 }), a: sound() },
    'both',
  ],
  [
    'the original language over a dub',
    '',
    {
      dub: muxed(1280, 720, { tbr: 8000, language_preference: 5 }),
      v: picture(1280, 720, { tbr: 2000 }),
      a: sound({ language_preference: 10 }),
    },
    'v+a',
  ],
  [
    "the post's own sound over a preview or a shorter track",
    'm4a',
    { both: muxed(1280, 720), http_preview: sound(), song: sound({ duration: 1 }) },
    'both',
  ],
])('picks %s', async ([, words, formats, wanted], { box }) => {
  const outcome = await workerIn(box).fetch(offer(box.origin, formats), { words });
  const fetched = box.origin.hits('/media/').map(({ path }) => path.slice('/media/'.length));
  expect([outcome.warnings, fetched.join('+'), box.origin.hits('/api/').length]).toEqual([[], wanted, 1]);
});

test.for([
  ['a phone gets H.264 of 720p, also where its codec is not named', { isForPhone: true }, 720, 'plain'],
  ['a phone gets VP9 where H.264 has less', { isForPhone: true }, 480, 'v+a'],
  ['any other download gets VP9', {}, 720, 'v+a'],
  ['h264 gets the lower quality', { words: 'h264' }, 480, 'plain'],
])('of a reel in VP9, %s', async ([, attempt, width, wanted], { box }) => {
  const plain = { width, height: Math.round((width * 16) / 9) };
  const formats = { plain, v: picture(1080, 1920, { vcodec: 'vp09.00.40.08' }), a: sound() };
  await workerIn(box).fetch(offer(box.origin, formats), attempt);
  const fetched = box.origin.hits('/media/').map(({ path }) => path.slice('/media/'.length));
  expect(fetched.sort()).toEqual(wanted.split('+').sort());
});

test('the plain runner loads the plugin too', async ({ box }) => {
  const url = offer(box.origin, { fits: muxed(1920, 804), over: muxed(2560, 1072) });
  await workerIn(box, { YTDLP_RUNNER: 'plain' }).fetch(url, { words: '1080p' });
  expect(box.origin.hits('/media/').map(({ path }) => path)).toEqual(['/media/fits']);
});

test('the list of formats names qualities as a download does', async ({ box }) => {
  const formats = { a: muxed(2560, 1072), b: muxed(1920, 1088), c: muxed(576, 1024, { format_note: '540p60' }) };
  const { qualities } = await workerIn(box).fetch(offer(box.origin, formats), { job: 'formats' });
  expect(qualities.map(({ quality }) => quality)).toEqual([1440, 1080, 540]);
});

describe('subtitles', () => {
  const vtt = (text) => `WEBVTT\n\n00:00.000 --> 00:01.000\n${text}\n`;
  const tracks = (origin, kind, codes, query = '') =>
    Object.fromEntries(
      codes.map((code) => [code, [{ ext: 'vtt', url: origin.file(`/subs/${kind}/${code}`, vtt(code)) + query }]]),
    );

  test('come from one track for each language, however it is spelled', async ({ box }) => {
    const url = box.origin.video('a', {
      subtitles: tracks(box.origin, 'human', [
        'en-forced',
        'eng-US',
        'pt',
        'pt_BR',
        'zh-Hans',
        'zh-Hant',
        'iw',
        'Deutsch',
        'ai-ko',
      ]),
      automatic_captions: {
        ...tracks(box.origin, 'translated', ['es', 'it', 'ko'], '?tlang=x'),
        ...tracks(box.origin, 'robot', ['en', 'es-419']),
      },
    });
    const { files, warnings } = await workerIn(box).fetch(url, { words: 'subs:en,pt-br,zh-TW,he,de,es,ita,ko,fr' });
    const asked = box.origin.hits('/subs/').map(({ path }) => path.slice('/subs/'.length));
    const human = ['Deutsch', 'ai-ko', 'eng-US', 'iw', 'pt_BR', 'zh-Hant'].map((code) => `human/${code}`);
    expect(asked.sort()).toEqual([...human, 'robot/es-419', 'translated/it']);
    expect([files.length, warnings]).toEqual([9, ['There are no subtitles in fr.']]);
  });

  test('that fail in one language are kept in the others', async ({ box }) => {
    const url = box.origin.video('a', { subtitles: tracks(box.origin, 'human', ['de', 'en', 'es', 'fr']) });
    box.origin.file('/subs/human/fr', '<html>Sorry</html>');
    box.origin.intercept = ({ path }) => ({ '/subs/human/de': 429, '/subs/human/es': 503 })[path];
    const { files, warnings } = await workerIn(box).fetch(url, { words: 'subs:de,en,es,fr' });
    expect(files.slice(1).map(({ path }) => readFileSync(path, 'utf8'))).toEqual([vtt('en')]);
    expect(warnings).toEqual(['de', 'es', 'fr'].map((code) => expect.stringContaining(`in ${code} could not`)));
    expect(box.origin.hits('/api/')).toHaveLength(1);
  });
});
