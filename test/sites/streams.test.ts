import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/sites/fixtures.js';
import { song } from '../support/sites/soundcloud.js';
import { tiktokPost } from '../support/sites/tiktok.js';
import { PICTURES, picture, SOUNDS, sound, track } from '../support/sites/youtube/formats.js';
import { id, watch } from '../support/sites/youtube/youtube.js';

const ENGLISH_DUB = track('en-US', 'English (US)', true);
const DUBBED = [sound(140, 'aac', ENGLISH_DUB), sound(140, 'aac', track('ja', 'Japanese original'))];
const WIDE = [
  picture(137, 'h264', 1080, { width: 1920, height: 804 }),
  picture(271, 'vp9', 1440, { width: 2560, height: 1072 }),
];

test.for([
  ['a wide film', '1080p', { formats: [...WIDE, ...SOUNDS] }, '137+140'],
  [
    'a muxed stream beside separate ones',
    '720p',
    { formats: [picture(22, 'muxed', 720), ...PICTURES, ...SOUNDS] },
    '136+140',
  ],
  ['muxed HLS beside separate streams', '', { hls: 'muxed' }, '137+140'],
  ['a muxed dub', '360p', { formats: [picture(18, 'muxed', 360, ENGLISH_DUB), ...PICTURES, ...DUBBED] }, '134+140-ja'],
])('YouTube with %s gives the right streams', async ([, words, video, wanted], { sites }) => {
  sites.youtube.videos[id('a')] = video;
  const { kind } = await sites.worker().fetch(watch('a'), { words });
  expect([kind, sites.streams]).toEqual(['files', wanted]);
});

test("SKIP_HLS holds beside the user's extractor arguments", async ({ sites }) => {
  sites.youtube.videos[id('a')] = { hls: 'split' };
  const settings = { SKIP_HLS: 'true', YTDLP_ARGS: '--extractor-args youtube:player_client=default;api_token=s3cret' };
  const { kind } = await sites.worker(settings).fetch(watch('a'));
  expect([kind, sites.requests.filter(({ host }) => host.startsWith('manifest'))]).toEqual(['files', []]);
});

test("YouTube's uploaded subtitles come first, and a translation last", async ({ sites }) => {
  sites.youtube.videos[id('a')] = { captions: ['.en-US', 'a.en', '.zh-Hans', 'a.es'] };
  const { files } = await sites.worker().fetch(watch('a'), { words: 'subs:de,en,es,zh' });
  const texts = files.slice(1).map(({ path }) => readFileSync(path, 'utf8').trim().split('\n').at(-1));
  expect(texts).toEqual([expect.stringMatching(/to de$/), 'manual en-US', 'asr es', 'manual zh-Hans']);
  expect(sites.requests.filter(({ path }) => path === '/api/timedtext')).toHaveLength(4);
});

test("audio of a TikTok post is the post's own sound", async ({ sites }) => {
  const { kind } = await sites.worker().fetch(tiktokPost('shortSound'), { words: 'audio' });
  expect([kind, sites.requests.filter(({ path }) => path.endsWith('.mp3'))]).toEqual(['files', []]);
});

test('a SoundCloud snippet is called a preview', async ({ sites }) => {
  const { warnings } = await sites.worker().fetch(song('preview'));
  expect(warnings).toContainEqual(expect.stringContaining('only a preview'));
});
