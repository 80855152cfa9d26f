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
    ['m4a', 'mp3', 'opus', 'ogg', 'flac', 'wav', 'aac', 'aiff', 'mka', 'mp2', 'ac3', 'au'].map((extension) => [
      `a.${extension}`,
      sound(4),
    ]),
  ),
  'bare.mp3': [...sound(4), '-write_xing', '0'],
  'vbr.mp3': [...sound(4), '-q:a', '5'],
};

const check = (box, name, bytes, expected) =>
  verify(box.write(name, bytes), { mayEndMidFrame: false, ...expected }, new AbortController().signal);

describe.each(Object.entries(CONTAINERS))('%s', (name, args) => {
  test('passes whole, and fails when cut at 50% or 90%', async ({ box }) => {
    const whole = encode(name, ...args);
    expect(await check(box, name, whole, { seconds: 4 })).toMatchObject({
      kind: 'whole',
      extension: name.split('.')[1],
    });
    for (const fraction of [0.5, 0.9]) {
      expect(await check(box, name, whole.subarray(0, (whole.length * fraction) | 1))).toMatchObject({
        kind: 'broken',
      });
    }
  });
});

test('a duration that the site gets wrong is doubt, with both figures, and a rounded one is not', async ({ box }) => {
  expect(await check(box, 'a.mp4', mp4(), { seconds: 10 })).toMatchObject({
    kind: 'doubtful',
    warning: expect.stringContaining('lasts 3.0 s, but the site says 10.0 s'),
  });
  expect(await check(box, 'a.mp4', mp4(), { seconds: 4 })).toMatchObject({ kind: 'whole' });
});

test('a duration that the header gets wrong is doubt', async ({ box }) => {
  const flac = Buffer.from(encode('a.flac', ...sound(4)));
  flac.writeUInt32BE(44_100 * 9, 22);
  expect(await check(box, 'a.flac', flac)).toMatchObject({
    kind: 'doubtful',
    warning: expect.stringContaining('lasts 4.0 s, but its header says 9.0 s'),
  });
});

test('an MP4 that overstates its bytes is doubt while every packet is there', async ({ box }) => {
  const file = Buffer.from(mp4());
  const sizeAt = file.indexOf('mdat') - 4;
  file.writeUInt32BE(file.readUInt32BE(sizeAt) + 500, sizeAt);
  expect(await check(box, 'a.mp4', file)).toMatchObject({ kind: 'doubtful' });
  expect(await check(box, 'a.mp4', mp4().subarray(0, -1))).toMatchObject({ kind: 'broken' });
});

test('a ragged end is whole when the length was announced, unless the header promises more', async ({ box }) => {
  const ragged = (name) => encode(name, ...CONTAINERS[name]).subarray(0, 20_001);
  expect(await check(box, 'a.mp3', ragged('bare.mp3'), { mayEndMidFrame: true })).toMatchObject({ kind: 'whole' });
  expect(await check(box, 'a.mp3', ragged('a.mp3'), { mayEndMidFrame: true })).toMatchObject({
    kind: 'broken',
    plays: true,
    reason: expect.stringMatching(/cut short after 2\.\d s of 4\.\d s/),
  });
});

test.for([
  ['leading padding', 'a.mp3', (mp3) => Buffer.concat([Buffer.alloc(192), mp3])],
  // An ID3 tag of 2 ** 21 bytes, which is most of the file.
  ['a large tag', 'a.mp3', (mp3) => Buffer.concat([Buffer.from('ID3\x03\0\0\x01\0\0\0'), Buffer.alloc(2 ** 21), mp3])],
  ['nothing missing but the end of its last frame', 'a.flac', () => encode('a.flac', ...sound(4))],
])('a cut is found in a file with %s', async ([, name, make], { box }) => {
  const whole = make(encode('a.mp3', ...sound(4), '-id3v2_version', '0', '-write_xing', '0'));
  expect(await check(box, name, whole)).toMatchObject({ kind: 'whole' });
  expect(await check(box, name, whole.subarray(0, -51))).toMatchObject({ kind: 'broken' });
});

test.for(['a.flac', 'a.ogg'])(
  '%s that lacks its last bytes is broken even when that length was announced',
  async (name, { box }) => {
    const cut = encode(name, ...CONTAINERS[name]).subarray(0, -51);
    expect(await check(box, name, cut, { mayEndMidFrame: true })).toMatchObject({ kind: 'broken' });
  },
);

test('a subtitle that outlasts the picture is whole', async ({ box }) => {
  const cue = `data:text/vtt;base64,${btoa('WEBVTT\n\n00:03.000 --> 00:09.000\nHi\n')}`;
  const late = encode('a.mkv', ...AV, '-i', cue, ...H264, '-c:s', 'srt');
  expect(await check(box, 'a.mkv', late)).toMatchObject({ kind: 'whole' });
});

test('a late start that the header counts in is whole', async ({ box }) => {
  const args = [...picture(4), ...H264, '-video_track_timescale', '1000', '-output_ts_offset', '10'];
  const late = Buffer.from(encode('a.mp4', ...args));
  late.writeUInt32BE(14_000, late.lastIndexOf('mdhd') + 20);
  expect(await check(box, 'a.mp4', late, { seconds: 14 })).toMatchObject({ kind: 'whole' });
});

test('a sparse slide show is whole', async ({ box }) => {
  const slides = encode('a.flv', '-f', 'lavfi', '-i', 'testsrc2=d=60:s=64x36:r=0.1', ...H264);
  expect(await check(box, 'a.flv', slides, { seconds: 60 })).toMatchObject({ kind: 'whole' });
});

test.for([
  ['a.mp3', 'mp4', 'mp3'],
  ['a.ts', 'mp4', 'ts'],
  ['a.mkv', 'webm', 'mkv'],
  ['a.m4a', 'mp3', 'm4a'],
  ['a.au', 'unknown_video', 'au'],
  ['a.webm', 'mkv', 'mkv'],
])('%s that arrives as .%s gets the extension %s', async ([name, given, extension], { box }) => {
  expect(await check(box, `a.${given}`, encode(name, ...CONTAINERS[name]))).toMatchObject({ kind: 'whole', extension });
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
    expect(await check(box, name, page)).toMatchObject({
      kind: 'broken',
      plays: false,
      reason: expect.stringContaining('error page'),
    });
  expect(
    await check(
      box,
      'a.mp4',
      `#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n${box.write('b.mp4', mp4())}\n#EXT-X-ENDLIST\n`,
    ),
  ).toMatchObject({ kind: 'broken' });
  expect(await check(box, 'a.sh', page)).toMatchObject({ kind: 'broken', isMedia: false });
  expect(await check(box, 'a.desktop', mp4())).toMatchObject({ kind: 'whole', extension: 'mp4' });
});
