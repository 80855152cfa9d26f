import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { countsAgainstAccount } from '../../../src/attempt/failure-classes.ts';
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

// Model-labelled. YouTube, X and Instagram word some of these on their servers, so those are from memory of their wording.
test.each([
  ['not_yet_live', '[youtube] a: Offline.'],
  ['not_yet_live', '[youtube] a: Live stream currently offline'],
  ['not_yet_live', '[youtube] a: This live event has ended.'],
  ['not_yet_live', '[youtube] a: Premiere will begin shortly'],
  ['not_yet_live', '[twitter:spaces] 1: Twitter Space ended but not downloadable yet'],
  ['not_yet_live', '[tiktok:live] 1: This livestream has ended'],
  ['unavailable', '[twitter:spaces] 1: Twitter Space ended and replay is disabled'],
  ['unavailable', '[youtube] a: This live stream recording is not available.'],
  ['auth_required', '[youtube:tab] a: Failed to resolve url (does the playlist exist?). The playlist does not exist'],
  ['unavailable', '[twitter] 1: Twitter API says: This Post violated the X Rules'],
  ['unavailable', '[Reddit] 1: HTTP Error 403 Forbidden; reason given: banned'],
  ['network', '[twitter] 1: Error(s) while querying API: Service Unavailable'],
  ['network', '[twitter] 1: Error(s) while querying API: Over capacity'],
  ['network', '[youtube:tab] a: YouTube said: Unknown error.'],
  ['network', '[youtube] a: Video unavailable. Something went wrong'],
  ['network', '[TikTok] 1: Video not available, status code 0'],
  ['unknown', '[youtube] a: The following content is not available on this app.'],
])('%s: %s', (expected, message) => {
  expect(classify(`ERROR: ${message}`).class).toBe(expected);
});

test.each([
  'You do not have permission to view this post. Log into an account that has access',
  'This post may not be comfortable for some audiences. Log in for access',
  "This user's account is likely either private or all of their videos are private. Log into an account that has access",
  'NSFW tweet requires authentication',
  'Sign in to confirm your age. This video may be inappropriate for some users',
  'Unable to download JSON metadata: HTTP Error 403: Forbidden',
  'This content is only available for registered users who follow this account',
  'Restricted Video: You must be 18 years old or over to see this video',
  'Instagram sent an empty media response. Check if this post is accessible in your browser without being logged-in',
  'HTTP Error 403 Forbidden; reason given: gated',
])('"%s" concerns one post, and counts against no account', (message) => {
  const failure = classify(`ERROR: [site] 1: ${message}. Use --cookies for the authentication.`);
  expect([failure.class, countsAgainstAccount(failure)]).toEqual(['auth_required', false]);
});

test.each(['Login required', 'Unable to download webpage: HTTP Error 401: Unauthorized'])(
  '"%s" counts against the account',
  (message) => {
    expect(countsAgainstAccount(classify(`ERROR: [site] 1: ${message}`))).toBe(true);
  },
);

test('an announced start is read', () => {
  expect(classify('ERROR: [youtube] a: Premieres in 6 hours').startsIn).toBe(6 * 3600);
  expect(classify('ERROR: [vimeo] 1: This live event is scheduled for 2999-01-01T00:00:00Z').startsIn).toBeGreaterThan(
    1e9,
  );
});
