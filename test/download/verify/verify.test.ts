import { describe, expect } from 'vitest';
import { verify } from '../../../src/download/verify/verify.ts';
import { test } from '../../support/fixtures.js';
import { encode, H264, mp4, picture, sound } from '../../support/media.js';

const AV = [...picture(4), ...sound(4)];
const VP8 = ['-c:v', 'libvpx', '-deadline', 'realtime', '-c:a', 'libopus'];
const CONTAINERS = {
  'faststart.mp4': [...AV, ...H264, '-movflags', '+faststart'],
  'plain.mp4': [...AV, ...H264],
  'fragmented.mp4': [...AV, ...H264, '-movflags', 'frag_keyframe+empty_moov'],
  'a.mov': [...AV, ...H264],
  'a.3gp': [...AV, ...H264, '-c:a', 'aac'],
  'a.mkv': [...AV, ...H264],
  'a.webm': [...AV, ...VP8],
  'live.webm': [...AV, ...VP8, '-live', '1'],
  'a.flv': [...AV, ...H264, '-c:a', 'aac'],
  'a.ts': [...AV, ...H264],
  'a.avi': AV,
  'a.wmv': AV,
  'a.ogv': AV,
  ...Object.fromEntries(
    ['m4a', 'mp3', 'opus', 'ogg', 'flac', 'wav', 'aac', 'aiff', 'mka'].map((extension) => [`a.${extension}`, sound(4)]),
  ),
  'bare.mp3': [...sound(4), '-write_xing', '0'],
  'vbr.mp3': [...sound(4), '-q:a', '5'],
};

const check = (box, name, bytes, expected) =>
  verify(box.write(name, bytes), { mayEndMidFrame: false, ...expected }, new AbortController().signal);

describe.each(Object.entries(CONTAINERS))('%s', (name, args) => {
  test('passes whole, and fails when cut at 50% or 90%', async ({ box }) => {
    const whole = encode(name, ...args);
    expect(await check(box, name, whole, { seconds: 4 })).toEqual({ kind: 'whole', extension: name.split('.')[1] });
    for (const fraction of [0.5, 0.9]) {
      expect(await check(box, name, whole.subarray(0, (whole.length * fraction) | 1))).toMatchObject({
        failure: { class: 'corrupt' },
      });
    }
  });
});

test('a file much shorter than announced fails, and a rounded duration passes', async ({ box }) => {
  expect(await check(box, 'a.mp4', mp4(), { seconds: 10 })).toMatchObject({
    failure: { class: 'corrupt', message: expect.stringContaining('of 10.0 s') },
  });
  expect(await check(box, 'a.mp4', mp4(), { seconds: 4 })).toMatchObject({ kind: 'whole' });
});

test('sound files with oddities pass', async ({ box }) => {
  const odd = {
    'trailer.mp4': Buffer.concat([mp4(), Buffer.from('camera data that is no box')]),
    'tagged.mp3': Buffer.concat([encode('a.mp3', ...sound(4)), Buffer.alloc(128, 'TAG')]),
    'short-sound.mp4': encode('a.mp4', ...picture(6), ...sound(1), ...H264),
    'offset.ts': encode('a.ts', ...AV, ...H264, '-output_ts_offset', '5000'),
    'offset.mkv': encode('a.mkv', ...AV, ...H264, '-output_ts_offset', '100'),
    'a.gif': encode('a.gif', ...picture(1)),
    'a.mpg': encode('a.mpg', ...AV, '-r', '25'),
  };
  for (const [name, bytes] of Object.entries(odd))
    expect(await check(box, name, bytes), name).toMatchObject({ kind: 'whole' });
});

test('what is not media never passes, and media never keeps a dangerous extension', async ({ box }) => {
  const page = `<html>${'Access denied. '.repeat(200)}</html>`;
  for (const name of ['a.mp4', 'a.mp3', 'a.ts'])
    expect(await check(box, name, page)).toMatchObject({ failure: { class: 'corrupt' } });
  expect(
    await check(
      box,
      'a.mp4',
      `#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n${box.write('b.mp4', mp4())}\n#EXT-X-ENDLIST\n`,
    ),
  ).toMatchObject({ kind: 'failed' });
  expect(await check(box, 'a.sh', page)).toMatchObject({ failure: { class: 'unsupported' } });
  expect(await check(box, 'a.desktop', mp4())).toEqual({ kind: 'whole', extension: 'mp4' });
});
