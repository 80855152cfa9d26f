import { encode, H264, hls, picture, sound, tagged } from '../test/support/media.js';
import { inSandbox, report } from './measure.js';
import { AUTODL, PEER, race } from './race.js';

const MB = 1024 ** 2;
const WITH_ARIA2C = ['--downloader', 'aria2c', '--downloader-args', 'aria2c:-x16 -s16 -k1M'];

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
    report(
      'speed against the hand-split list',
      `${(split / ours).toFixed(2)} times`,
      'at least 1.25; aim for 1.6',
      split / ours >= 1.25,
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
    const link = box.origin.file('/large.mp4', tagged('large', 128 * MB), { rate: 8 * MB });
    const [ours, withAria2c, theirs] = await race(box, 1, [
      { name: 'autodl get', command: [...AUTODL, link] },
      { name: 'autodl get, USE_ARIA2C=true', command: [...AUTODL, link], env: { USE_ARIA2C: 'true' } },
      { name: 'yt-dlp with aria2c -x16', command: [...PEER, ...WITH_ARIA2C, link] },
    ]);
    report('time against yt-dlp with aria2c', `${(ours / theirs).toFixed(2)} times`);
    const ratio = withAria2c / theirs;
    report('the same with USE_ARIA2C', `${ratio.toFixed(2)} times`, 'at most 1.10', ratio <= 1.1);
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
    const figure = `${(theirs / ours).toFixed(2)} times`;
    report('speed against yt-dlp with aria2c', figure, 'at least 1; aim for 1.25', theirs >= ours);
  });

/** Two minutes in about 60 MB, at 5 MB/s for each connection. The bytes are real packets, which a merge has to copy. */
function largeVideo(origin) {
  const constantRate = ['-b:v', '4M', '-minrate', '4M', '-maxrate', '4M', '-bufsize', '4M', '-nal-hrd', 'cbr'];
  const streams = [
    ['v.mp4', 'avc1', 'none', encode('v.mp4', ...picture(120, '320x240'), ...H264, ...constantRate)],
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
