import { expect, test } from 'vitest';
import { diagnose, lostPage } from '../../../src/download/ytdlp/diagnose.ts';

const NO_FORMAT = 'Requested format is not available. Use --list-formats for a list of available formats';
const API_429 = 'Unable to download API page: HTTP Error 429: Too Many Requests';
const NO_RUNTIME = 'No supported JavaScript runtime could be found. Only deno is enabled by default';
const X_FELL_BACK = 'Rate-limit exceeded; falling back to syndication endpoint';

const warned = (...warnings) => warnings.map((warning) => `WARNING: [youtube] ${warning}`);
const causeOf = (error, ...warnings) =>
  diagnose({ errors: [`ERROR: [site] a: ${error}`], warnings: warned(...warnings) });

test.each([
  ['rate_limited', NO_FORMAT, [NO_RUNTIME, API_429]],
  ['rate_limited', 'Failed to extract any player response', ['Unable to download webpage: timed out', API_429]],
  ['rate_limited', 'Unable to extract initial state', [API_429]],
  ['rate_limited', 'Unable to download JSON metadata: HTTP Error 404: Not Found', [X_FELL_BACK]],
  ['network', 'No video formats found!', ['Failed to download m3u8 information: HTTP Error 502: Bad Gateway']],
  ['missing_tool', NO_FORMAT, ['a: n challenge solving failed: Some formats may be missing.']],
  ['unknown', NO_FORMAT, ['[jsc] Error running deno process (returncode: -9).', 'a: n challenge solving failed']],
  ['missing_tool', 'The page needs to be reloaded.', [NO_RUNTIME]],
  ['bot_check', NO_FORMAT, ['Skipping player responses from web clients (got player responses for video "b")']],
])('%s is the cause of "%s" after %j', (expected, error, warnings) => {
  expect(causeOf(error, ...warnings)).toEqual({ class: expected, message: expect.any(String) });
});

test.each([
  ['unavailable', 'This video has been removed by the uploader', API_429],
  ['auth_required', 'Private video', NO_RUNTIME],
  ['no_format', 'This post has only photos', API_429],
  ['no_format', NO_FORMAT, 'HTTP Error 503: Service Unavailable. Retrying (1/3)...'],
  ['no_format', NO_FORMAT, 'Unable to download video subtitles for "en": HTTP Error 429: Too Many Requests'],
  ['no_format', 'No video formats found!', 'Failed to download MPD manifest: HTTP Error 404: Not Found'],
])('%s stays the cause of "%s" after "%s"', (expected, error, warning) => {
  expect(causeOf(error, warning).class).toBe(expected);
});

test('a private video blames the account whose cookies the site has revoked', () => {
  const failure = causeOf('Private video', 'The provided YouTube account cookies are no longer valid.');
  expect(failure.blamesAccount).toBe(true);
});

test.each([
  ['network', 'Incomplete data received. Giving up after 3 retries'],
  ['network', 'Unable to download JSON metadata: HTTP Error 500: Internal Server Error'],
  [undefined, 'Incomplete data received. Retrying (1/3)...'],
  [undefined, 'Unable to download webpage: HTTP Error 429: Too Many Requests'],
  [undefined, 'Unable to download JSON metadata: HTTP Error 400: Bad Request'],
  [undefined, 'YouTube said: INFO - 2 unavailable videos are hidden'],
])('a listing has lost a page (%s) after "%s"', (expected, warning) => {
  expect(lostPage(warned(warning))?.class).toBe(expected);
});
