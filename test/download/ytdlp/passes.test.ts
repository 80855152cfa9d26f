import { readFileSync } from 'node:fs';
import { afterAll, describe, expect } from 'vitest';
import { findProgram } from '../../../src/utils/processes.ts';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { encode, H264, hls, inspect, picture, sound } from '../../support/media.js';
import { ytdlpVersion } from '../../support/sandbox.js';

afterAll(closeSharedYtdlp);

const SECONDS = 10;
/** Makes 10 MB of those seconds, which is large enough to get room for its index. */
const LARGE = '-b:v 8M -minrate 8M -maxrate 8M -bufsize 8M -nal-hrd cbr'.split(' ');

/** Notes each start of ffmpeg and ffprobe on a media file. */
function watchTools(box) {
  const noting = (name: string): string =>
    box.write(
      `tools/${name}`,
      `#!/bin/sh\ncase "$*" in *file:*) echo ${name} "$*" >> ${box.dir}/starts;; esac\nexec ${findProgram(name)} "$@"`,
      0o755,
    );
  noting('ffprobe');
  return { YTDLP_ARGS: `--ffmpeg-location ${noting('ffmpeg')}` };
}

async function download(box, link: string) {
  expect(await workerIn(box, watchTools(box)).fetch(link)).toMatchObject({ kind: 'files', warnings: [] });
  const path = `${box.downloads}/${box.files()[0]}`;
  const { video, audio } = inspect(path);
  return {
    starts: readFileSync(`${box.dir}/starts`, 'utf8').trim().split('\n'),
    boxes: boxesOf(readFileSync(path)),
    frames: Number(video[0].nb_frames),
    sound: audio[0].profile,
  };
}

function boxesOf(file: Buffer): string[] {
  const types: string[] = [];
  for (let at = 0; at < file.length; at += file.readUInt32BE(at) || file.length)
    types.push(file.toString('latin1', at + 4, at + 8));
  return types.filter((type) => type !== 'free');
}

function largeVideo({ origin }, { seconds = SECONDS, frameRate = 10 }) {
  const video = encode('v.mp4', ...picture(SECONDS, '32x32'), '-r', String(frameRate), ...H264, ...LARGE);
  const formats = [
    { format_id: 'v', ext: 'mp4', vcodec: 'avc1', acodec: 'none', url: origin.file('/v.mp4', video) },
    { format_id: 'a', ext: 'm4a', vcodec: 'none', url: origin.file('/a.m4a', encode('a.m4a', ...sound(SECONDS))) },
  ];
  return origin.info('video', { id: 'video', title: 'Video', duration: seconds, formats });
}

describe('the index of a large MP4', () => {
  const whole = { boxes: ['ftyp', 'moov', 'mdat'], sound: 'LC' };

  test('is written to the front in the one pass that merges it', async ({ box }) => {
    const starts = [expect.stringContaining('-moov_size')];
    expect(await download(box, largeVideo(box, {}))).toEqual({ ...whole, frames: 100, starts });
  });

  test('is moved to the front when it outgrows the room that the stated length gave it', async ({ box }) => {
    const starts = [expect.stringContaining('-moov_size'), expect.not.stringContaining('-moov_size')];
    const link = largeVideo(box, { seconds: 1, frameRate: 500 });
    expect(await download(box, link)).toEqual({ ...whole, frames: 5000, starts });
  });

  test('is written to the front by the one program that runs after the last fragment of HLS', async ({ box }) => {
    const formats = [{ url: box.origin.folder('/hls', hls(SECONDS, ...LARGE)), ext: 'mp4', protocol: 'm3u8_native' }];
    const link = box.origin.info('hls', { id: 'hls', title: 'HLS', duration: SECONDS, formats });
    const starts = [expect.stringMatching(/^ffmpeg .*-moov_size/)];
    expect(await download(box, link)).toEqual({ ...whole, frames: 100, starts });
  });
});

describe.skipIf(ytdlpVersion() < '2023.09.24')('a finished HLS playlist', () => {
  test('is fetched once for each download', async ({ box }) => {
    const { fetch } = workerIn(box);
    const link = box.origin.folder('/hls', hls());
    expect((await fetch(link)).kind).toBe('files');
    expect((await fetch(link)).kind).toBe('files');
    expect(box.origin.hits('/hls/index.m3u8')).toHaveLength(2);
  });

  test('is asked for again with the cookie that it set', async ({ box }) => {
    const link = box.origin.folder('/hls', hls(), { headers: { 'set-cookie': 'seen=1' } });
    expect((await workerIn(box).fetch(link)).kind).toBe('files');
    expect(box.origin.hits('/hls/index.m3u8').at(-1).headers.cookie).toBe('seen=1');
  });
});
