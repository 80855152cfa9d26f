import { expect } from 'vitest';
import { inspect } from '../support/media.js';
import { test } from '../support/sites/fixtures.js';
import { instagramPost } from '../support/sites/instagram.js';
import { redditPost } from '../support/sites/reddit.js';
import { song } from '../support/sites/soundcloud.js';
import { tiktokPost } from '../support/sites/tiktok.js';
import { tweet } from '../support/sites/x.js';
import { watch } from '../support/sites/youtube/youtube.js';

test.for([
  ['YouTube', watch('a'), 'h264+aac'],
  ['X', tweet('video'), 'h264+aac'],
  ['Instagram', instagramPost('V'), 'h264+aac'],
  ['TikTok', tiktokPost('video'), 'hevc+aac'],
  ['Reddit', redditPost('video'), 'h264+aac'],
  ['SoundCloud', song('one'), 'mp3'],
])('a link of %s gives a whole file', async ([, link, codecs], { sites }) => {
  const outcome = await sites.worker().fetch(link);
  expect(outcome, outcome.log).toMatchObject({ kind: 'files', warnings: [] });
  const { video, audio } = inspect(outcome.files[0].path);
  expect([...video, ...audio].map((stream) => stream.codec_name).join('+')).toBe(codecs);
});
