import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, vi } from 'vitest';
import { embedCover } from '../../src/media/cover.ts';
import { test, workerIn } from '../support/fixtures.js';
import { encode, inspect, jpeg, mp4, sound } from '../support/media.js';

afterEach(() => vi.unstubAllEnvs());

// Larger than one argument of a command may be.
const largeJpeg = () =>
  encode('large.jpg', '-f', 'lavfi', '-i', 'color=s=640x640,noise=alls=99', '-frames:v', '1', '-q:v', '1');

const copyOf = (path, stream, format) =>
  execFileSync('ffmpeg', ['-v', 'error', '-i', path, '-map', stream, '-c', 'copy', '-f', format, '-']);

test.for(['opus', 'flac'])('a .%s gains the cover, and keeps its sound and tags', async (extension, { box }) => {
  const title = 'a=b; #c \\ 歌';
  const path = box.write(`a.${extension}`, encode(`a.${extension}`, ...sound(2), '-metadata', `title=${title}`));
  const soundBefore = copyOf(path, '0:a', 'data');
  expect(await embedCover(path, box.write('cover.jpg', largeJpeg()))).toBe(true);
  const { tags, audio } = inspect(path);
  expect({ ...tags, ...audio[0].tags }).toMatchObject({ title });
  expect(copyOf(path, '0:v', 'data').equals(largeJpeg())).toBe(true);
  expect(copyOf(path, '0:a', 'data').equals(soundBefore)).toBe(true);
});

test('a cover that is no picture leaves the file as it was', async ({ box }) => {
  const before = encode('a.opus', ...sound(2));
  const path = box.write('work/a.opus', before);
  expect(await embedCover(path, box.write('cover.jpg', '<html>'))).toBe(false);
  expect([readFileSync(path).equals(before), readdirSync(`${box.dir}/work`)]).toEqual([true, ['a.opus']]);
});

test('Opus and its chapters get covers from a yt-dlp without mutagen', async ({ box }) => {
  box.write('python/sitecustomize.py', 'import sys\nsys.modules["mutagen"] = None\n');
  const { fetch } = workerIn(box, { YTDLP_RUNNER: 'plain' });
  vi.stubEnv('PYTHONPATH', `${box.dir}/python:${process.env.PYTHONPATH}`);
  const link = box.origin.video('a', {
    body: mp4({ seconds: 4 }),
    thumbnail: box.origin.file('/cover.jpg', jpeg()),
    chapters: [0, 2].map((start) => ({ start_time: start, end_time: start + 2, title: `At ${start}` })),
  });
  const { files, warnings } = await fetch(link, { words: 'opus chapters' });
  expect(warnings).toEqual([]);
  expect(files.map(({ role, path }) => [role, inspect(path).video[0]?.disposition.attached_pic])).toEqual([
    ['media', 1],
    ['chapter', 1],
    ['chapter', 1],
  ]);
});
