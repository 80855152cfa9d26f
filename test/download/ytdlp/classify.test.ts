import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { classify } from '../../../src/download/ytdlp/classify.ts';

const SAMPLES = readFileSync(new URL('../../fixtures/errors.tsv', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split('\t'));

test.each(SAMPLES.map(([expected, , , message]) => [expected, message.replace('\\r', '\r')]))(
  '%s: %s',
  (expected, message) => {
    expect(classify(message).class).toBe(expected);
    expect(classify(message).message).not.toMatch(/^ERROR|please report|caused by </);
  },
);

// Model-labelled, from the wording in yt-dlp's source.
test.each([
  ['auth_required', "[youtube] a: Private video. Sign in if you've been granted access to this video"],
  ['auth_required', '[twitter] 1: NSFW tweet requires authentication'],
  ['auth_required', '[twitter] 1: You are not authorized to view this protected tweet'],
  ['auth_required', '[facebook] 1: This video is only available for registered users'],
  ['auth_required', '[BiliBili] 1: This video is for premium members only'],
  ['auth_required', '[vimeo] 1: Wrong video password'],
  [
    'unavailable',
    '[youtube] a: Video unavailable. This video is no longer available due to a copyright claim by Someone',
  ],
  ['unavailable', '[youtube:tab] @a: This channel does not have a streams tab'],
  ['unavailable', '[twitter:broadcast] 1: Broadcast no longer exists'],
  ['unavailable', '[TikTok] 1: Video not available, status code 10204'],
  ['geo_blocked', '[site] 1: This video is not available from your location due to geo restriction'],
  [
    'geo_blocked',
    '[youtube] a: Video unavailable. This video contains content from Someone, who has blocked it in your country on copyright grounds',
  ],
  ['bot_check', '[Reddit] 1: Your IP address is unable to access the Reddit API'],
  ['rate_limited', '[Instagram] 1: Requested content is not available, rate-limit reached or login required'],
  ['not_yet_live', '[youtube] a: This live event will begin in a few moments.'],
  ['not_yet_live', '[BiliLive] 1: Streamer is not live'],
  ['no_format', '[youtube] a: Requested format is not available. Use --list-formats for a list of available formats'],
  ['no_format', 'yt_dlp.utils.ExtractorError: [site] a: Requested format is not available'],
  ['network', 'content too short (expected 9 bytes and served 4)'],
  ['network', '[site] 1: A network error has occurred. (caused by IncompleteRead(4 bytes read))'],
  ['network', 'ffmpeg exited with code 1'],
  ['network', '\r[download] Got error: HTTP Error 404: Not Found. Giving up after 5 retries'],
  ['disk_full', 'Postprocessing: Error writing trailer of media.mp4: No space left on device'],
  ['permission', "unable to open for writing: [Errno 30] Read-only file system: 'media.part'"],
  [
    'unknown',
    '[site] 1: Unable to extract initial state; please report this issue on  https://github.com/yt-dlp/yt-dlp/issues',
  ],
])('%s: %s', (expected, message) => {
  expect(classify(`ERROR: ${message}`).class).toBe(expected);
});

test.each([
  'HTTP Error 429: DRM',
  'Sign in to confirm you are not a bot',
  'No space left on device',
  'Private video: removed',
])('"%s" in a title, path or link decides nothing', (words) => {
  expect(
    classify(`ERROR: [generic] ${words}: Unable to download webpage: HTTP Error 503: Service Unavailable`).class,
  ).toBe('network');
  expect(
    classify(`ERROR: [generic] a: Unable to download webpage: HTTP Error 503: ${words.replace(/HTTP.*: /, '')}`).class,
  ).toBe('network');
  expect(classify(`ERROR: Unsupported URL: https://a.example/${words.replaceAll(' ', '-')}/captcha`).class).toBe(
    'unsupported',
  );
  expect(classify(`ERROR: unable to open for writing: [Errno 13] Permission denied: '${words}.part'`).class).toBe(
    'permission',
  );
  expect(classify(`ERROR: [site] 1: Cannot parse ${words} today`, [words]).class).toBe('unknown');
});

test('a login blames the account, and a private video does not', () => {
  expect(classify('ERROR: [a] 1: Sign in to confirm your age').blamesAccount).toBe(true);
  expect(classify('ERROR: [a] 1: Private video. Sign in if you have access').blamesAccount).toBeUndefined();
});

test('an announced start is read', () => {
  expect(classify('ERROR: [youtube] a: Premieres in 6 hours').startsIn).toBe(6 * 3600);
  expect(classify('ERROR: [vimeo] 1: This live event is scheduled for 2999-01-01T00:00:00Z').startsIn).toBeGreaterThan(
    1e9,
  );
});
