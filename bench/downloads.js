import { mkdirSync, rmSync } from 'node:fs';
import { encode, H264, hls, picture, sound, tagged } from '../test/support/media.js';
import { CLI, YTDLP } from '../test/support/sandbox.js';
import { inSandbox, median, ROUNDS, report, seconds, succeeds } from './measure.js';

const PEER = [YTDLP, '--ignore-config', '--no-update', '-q', '-P', 'downloads'];
const AUTODL = [process.execPath, CLI, 'get'];

/** Runs each way in turn, round after round, from empty folders. Returns the medians. */
async function race(box, files, ways) {
  const times = ways.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { command, env, rounds = ROUNDS }] of ways.entries()) {
      if (round >= rounds) continue;
      for (const folder of ['downloads', 'data']) rmSync(`${box.dir}/${folder}`, { recursive: true, force: true });
      mkdirSync(box.downloads);
      times[index].push(await seconds(() => succeeds(box.spawn(command[0], command.slice(1), env))));
      if (box.files().length !== files)
        throw new Error(`${ways[index].name} gave ${box.files().length} files of ${files}`);
    }
  }
  for (const [index, { name }] of ways.entries()) {
    const all = times[index];
    report(
      name,
      `${median(all).toFixed(2)} s (${all.length > 1 ? `${Math.min(...all).toFixed(2)}-${Math.max(...all).toFixed(2)}` : 'one run'})`,
    );
  }
  return times.map(median);
}

export const clips = () =>
  inSandbox(async (box) => {
    const { origin } = box;
    const clip = encode(
      'clip.mp4',
      ...picture(10, '320x240'),
      ...sound(10),
      ...H264,
      '-b:v',
      '650k',
      '-movflags',
      '+faststart',
    );
    const ids = Array.from({ length: 200 }, (_, index) => `clip${index}`);
    const links = ids.map((id, index) => {
      const body = tagged(id, 1024 ** 2, clip);
      return index % 2 ? origin.video(id, { body, duration: 10 }) : origin.file(`/media/${id}.mp4`, body);
    });
    origin.latency = 50;
    box.write('list.txt', links.join('\n'));
    box.write('media.txt', ids.map((id) => origin.url(`/media/${id}.mp4`)).join('\n'));
    const [ours, split] = await race(box, 200, [
      { name: 'autodl get', command: [...AUTODL, 'list.txt'] },
      {
        name: 'the list split by hand (xargs -P8 -n25 yt-dlp)',
        command: ['xargs', '-a', 'list.txt', '-P8', '-n25', ...PEER],
      },
      {
        name: 'curl, 8 at once, media only',
        command: [
          'xargs',
          '-a',
          'media.txt',
          '-P8',
          '-n25',
          'curl',
          '-sf',
          '--output-dir',
          'downloads',
          '--remote-name-all',
        ],
      },
      { name: 'one yt-dlp -a list', command: [...PEER, '-a', 'list.txt'], rounds: 1 },
      {
        name: 'a new yt-dlp per link (xargs -P8 -n1)',
        command: ['xargs', '-a', 'list.txt', '-P8', '-n1', ...PEER],
        rounds: 1,
      },
    ]);
    report(
      'speed against the hand-split list',
      `${(split / ours).toFixed(2)} times`,
      'at least 1; aim for 1.25',
      split >= ours,
    );
  });

export const stream = () =>
  inSandbox(async (box) => {
    const link = box.origin.folder('/hls', hls(100));
    box.origin.latency = 100;
    const [ours, theirs] = await race(box, 1, [
      { name: 'autodl get', command: [...AUTODL, link] },
      { name: 'yt-dlp', command: [...PEER, link] },
    ]);
    report('speed against yt-dlp', `${(theirs / ours).toFixed(2)} times`, 'at least 4', theirs / ours >= 4);
  });

export const large = () =>
  inSandbox(async (box) => {
    const link = box.origin.file('/large.mp4', tagged('large', 128 * 1024 ** 2), { rate: 8 * 1024 ** 2 });
    const [ours, theirs] = await race(box, 1, [
      { name: 'autodl get, USE_ARIA2C=true', command: [...AUTODL, link], env: { USE_ARIA2C: 'true' } },
      {
        name: 'yt-dlp with aria2c -x16',
        command: [...PEER, '--downloader', 'aria2c', '--downloader-args', 'aria2c:-x16 -s16 -k1M', link],
      },
    ]);
    report(
      'time against yt-dlp with aria2c',
      `${(ours / theirs).toFixed(2)} times`,
      'at most 1.10',
      ours / theirs <= 1.1,
    );
  });
