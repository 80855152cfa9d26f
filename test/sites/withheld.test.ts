import { expect } from 'vitest';
import { test } from '../support/sites/fixtures.js';
import { reply } from '../support/sites/proxy.js';
import { picture, sound } from '../support/sites/youtube/formats.js';
import { id, watch } from '../support/sites/youtube/youtube.js';

const [SMALL, MEDIUM, LARGE] = [picture(18, 'muxed', 360), picture(136, 'h264', 720), picture(137, 'h264', 1080)];
const SOUND = sound(140, 'aac');
const withoutAddress = (format) => ({ ...format, url: undefined });
const withChallenge = (format) => ({ ...format, url: 'https://rr1.googlevideo.com/videoplayback?n=riddle' });

test.for([
  ['pictures without an address', [withoutAddress(MEDIUM), withoutAddress(LARGE), SOUND], '720p', 720],
  ['pictures whose sound has no address', [LARGE, withoutAddress(SOUND)], '', 1080],
  ['a challenge that is not solved', [withChallenge(LARGE), SOUND], '', 1080],
  ['a picture that needs a PO token', [LARGE, SOUND], '', 1080, '--extractor-args youtube:player_client=mweb'],
  ['a picture that answers 403', [MEDIUM, SOUND], '', 720, '--check-formats'],
  ['a picture beyond the cap', [withoutAddress(LARGE), SOUND], '720p', undefined],
  ['a picture under DRM', [withoutAddress({ ...LARGE, drmFamilies: ['WIDEVINE'] }), SOUND], '', undefined],
  ["a picture that the user's format leaves", [LARGE, SOUND], '', undefined, '-f 18'],
])('beside 360p, %s', async ([, formats, words, quality, YTDLP_ARGS], { sites }) => {
  sites.youtube.videos[id('a')] = { formats: [SMALL, ...formats] };
  sites.override = ({ query }) => (query.name === '136' ? reply(403) : undefined);
  const args = `--no-js-runtimes ${YTDLP_ARGS ?? ''}`;
  const outcome = await sites.worker({ YTDLP_ARGS: args }).fetch(watch('a'), { words });
  const warnings = quality ? [expect.stringContaining(`lists ${quality}p, but handed out only 360p`)] : [];
  expect(outcome, outcome.log).toMatchObject({ kind: 'files', warnings });
  expect(outcome.details.withheld?.quality).toBe(quality);
});

test('an upgrade that finds the better quality withheld says so, and fetches no media', async ({ sites, box }) => {
  sites.youtube.videos[id('a')] = { formats: [SMALL, LARGE, withoutAddress(SOUND)] };
  const upgrade = { path: box.write('downloads/a.mp4', 'x'), bytes: 1, height: 360, chapters: [] };
  const outcome = await sites.worker().fetch(watch('a'), { upgrade });
  expect(outcome, outcome.log).toMatchObject({
    kind: 'skipped',
    offersNothingBetter: true,
    withheld: { quality: 1080 },
  });
  expect(sites.streams).toBe('');
});
