import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { probe } from '../../src/media/ffmpeg.ts';
import { playableCopy } from '../../src/media/playable.ts';
import { test } from '../support/fixtures.js';
import { encode, H264, inspect, mp4, picture, sound } from '../support/media.js';

const HEVC = ['-c:v', 'libx265', '-x265-params', 'log-level=none', '-preset', 'ultrafast', '-movflags', '+faststart'];

async function copyOf(box, name, body) {
  const path = box.write(name, body);
  const copy = await playableCopy(path, await probe(path), `${box.dir}/copy`, new AbortController().signal);
  expect(readFileSync(path).equals(body)).toBe(true);
  return copy;
}

test.for([
  ['H.264 and Opus in MKV', 'a.mkv', [...H264, '-c:a', 'libopus'], 'avc1'],
  ['H.264 in MPEG-TS', 'a.ts', [...H264, '-c:a', 'aac'], 'avc1'],
  ['an MP4 with its index last', 'a.mp4', [...H264, '-c:a', 'aac'], 'avc1'],
  ['HEVC tagged hev1', 'a.mp4', [...HEVC, '-c:a', 'aac'], 'hvc1'],
])('%s becomes an MP4 that a phone streams', async ([, name, codecs, tag], { box }) => {
  const copy = await copyOf(box, name, encode(name, ...picture(1), ...sound(1), ...codecs));
  const bytes = readFileSync(copy);
  expect(bytes.indexOf('moov')).toBeLessThan(bytes.indexOf('mdat'));
  expect(inspect(copy)).toMatchObject({
    video: [{ codec_tag_string: tag, nb_frames: '10' }],
    audio: [{ codec_name: 'aac' }],
  });
});

test('no copy is made of what plays already, or would not play anyway', async ({ box }) => {
  expect(await copyOf(box, 'a.mp4', mp4())).toBeUndefined();
  expect(await copyOf(box, 'a.webm', encode('a.webm', ...picture(1), '-c:v', 'libvpx'))).toBeUndefined();
});
