import { encode, H264, hls, picture, sound, tagged } from '../test/support/media.js';
import { inSandbox, report } from './measure.js';
import { AUTODL, PEER, race, reportSpeed } from './race.js';
import { SharedLine } from './shared-line.js';

const MB = 1024 ** 2;
const WITH_ARIA2C = ['--downloader', 'aria2c', '--downloader-args', 'aria2c:-x16 -s16 -k1M'];
const MOST_ON_A_FULL_LINE = 6;

const constantRate = (bits) => ['-b:v', bits, '-minrate', bits, '-maxrate', bits, '-bufsize', bits, '-nal-hrd', 'cbr'];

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
      const body = tagged(id, MB, clip);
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
    reportSpeed('the hand-split list', split / ours, 1.5);
  });

/** The fragments hold real packets, about 60 MB in all, which the remux has to copy. */
export const stream = () =>
  inSandbox(async (box) => {
    const link = box.origin.folder('/hls', hls(240, ...constantRate('2M')));
    box.origin.latency = 80;
    const [ours, theirs] = await race(box, 1, [
      { name: 'autodl get', command: [...AUTODL, link] },
      { name: 'yt-dlp -N 16', command: [...PEER, '-N', '16', link] },
    ]);
    reportSpeed('yt-dlp -N 16', theirs / ours, 1, 1.15);
  });

export const large = () =>
  inSandbox(async (box) => {
    const link = box.origin.file('/large.mp4', tagged('large', 240 * MB), { rate: 5 * MB });
    const [ours, theirs] = await race(box, 1, [
      { name: 'autodl get', command: [...AUTODL, link] },
      { name: 'yt-dlp with aria2c -x16', command: [...PEER, ...WITH_ARIA2C, link] },
    ]);
    reportSpeed('yt-dlp with aria2c', theirs / ours, 1, 1.15);
  });

export const shared = () =>
  inSandbox(async (box) => {
    const line = new SharedLine(12 * MB);
    const link = box.origin.route('/shared.mp4', line.serving(tagged('shared', 60 * MB)));
    const connections = [];
    const [ours, theirs] = await race(box, 1, [
      { name: 'autodl get', command: [...AUTODL, link], afterRun: () => connections.push(line.takeMostOpen()) },
      { name: 'yt-dlp', command: [...PEER, link], afterRun: () => line.takeMostOpen() },
    ]);
    reportSpeed('yt-dlp', theirs / ours, 0.97);
    const most = Math.max(...connections);
    report('most connections at once', String(most), `at most ${MOST_ON_A_FULL_LINE}`, most <= MOST_ON_A_FULL_LINE);
  });

export const unlimited = () =>
  inSandbox(async (box) => {
    const link = box.origin.file('/unlimited.mp4', tagged('unlimited', 800 * MB));
    const [ours, theirs] = await race(box, 1, [
      { name: 'autodl get', command: [...AUTODL, link] },
      { name: 'yt-dlp', command: [...PEER, link] },
    ]);
    reportSpeed('yt-dlp', theirs / ours, 1.1, 1.5);
  });

export const video = () =>
  inSandbox(async (box) => {
    const { link, bytes } = largeVideo(box.origin);
    report('picture and sound', `${(bytes / MB).toFixed(1)} MB`);
    const [ours, theirs] = await race(box, 1, [
      { name: 'autodl get', command: [...AUTODL, link] },
      { name: 'yt-dlp with aria2c -x16', command: [...PEER, ...WITH_ARIA2C, link] },
      { name: 'yt-dlp', command: [...PEER, link], rounds: 1 },
    ]);
    reportSpeed('yt-dlp with aria2c', theirs / ours, 1, 1.25);
  });

/** Two minutes in about 60 MB, at 5 MB/s for each connection. The bytes are real packets, which a merge has to copy. */
function largeVideo(origin) {
  const streams = [
    ['v.mp4', 'avc1', 'none', encode('v.mp4', ...picture(120, '320x240'), ...H264, ...constantRate('4M'))],
    ['a.m4a', 'none', 'aac', encode('a.m4a', ...sound(120), '-ac', '2', '-c:a', 'aac', '-b:a', '192k')],
  ];
  const formats = streams.map(([name, vcodec, acodec, body]) => {
    const [format_id, ext] = name.split('.');
    return { format_id, ext, vcodec, acodec, url: origin.file(`/media/${name}`, body, { rate: 5 * MB }) };
  });
  return {
    link: origin.info('video', { id: 'video', title: 'Video', duration: 120, formats }),
    bytes: streams.reduce((sum, [, , , body]) => sum + body.length, 0),
  };
}
