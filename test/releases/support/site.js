import { encode, H264, hls, mp4, picture, sound, tagged } from '../../support/media.js';
import { liveStream } from '../../support/origin.js';

const TITLES = { kept: 'Kept video', snow: 'Снег в 東京', owed: 'Owed video' };
const VIDEOS = ['kept', 'snow', 'owed', 'one', 'two', 'old', 'listed', 'dropped', 'waiting', 'archived', 'fresh'];

/** The site that the fixtures' links lead to. A later release may add pages, but must change none. */
export function serveSite(origin) {
  const base = encode('small.mp4', ...picture(1, '32x24'), ...sound(1), ...H264, '-c:a', 'aac', '-b:a', '8k');
  const video = (id, info) => origin.video(id, { body: tagged(id, 0, base), title: TITLES[id] ?? id, ...info });
  const link = (name) => origin.url(`/watch/${name}`);
  for (const id of VIDEOS) video(id, { uploader: 'Example channel', width: 32, height: 24 });

  const captions = origin.file('/captions.vtt', 'WEBVTT\n\n00:00.000 --> 00:01.000\nHello\n');
  video('subtitled', { subtitles: { en: [{ url: captions, ext: 'vtt' }] } });
  origin.info('mirror', { id: 'kept', title: TITLES.kept, ext: 'mp4', url: origin.url('/media/kept.mp4') });
  for (const name of ['gone', 'lost']) origin.info(name, { error: 'This video has been removed by the uploader' });
  origin.info('offered', {
    id: 'offered',
    title: 'Offered video',
    formats: [360, 720].map((height) => ({ url: origin.url('/media/kept.mp4'), format_id: `${height}`, height })),
  });
  origin.playlist('album', [link('one'), link('two')]);
  origin.playlist('channel', [link('old')]);
  liveStream(origin, 'live', hls(60));

  const episodes = [5, 4, 3, 2, 1].map((day) =>
    video(`episode${day}`, { uploader: 'Maker', upload_date: `2024030${day}`, width: 32, height: 24 }),
  );
  origin.playlist('show', episodes.slice(1), { title: 'Maker', uploader: 'Maker' });
  const talk = encode('small.m4a', ...sound(1), '-c:a', 'aac', '-b:a', '8k');
  const items = ['talk', 'trailer'].map((name) => {
    const enclosure = `<enclosure type="audio/mp4" url="${origin.file(`/media/${name}.m4a`, talk)}"/>`;
    return `<item><title>The ${name}</title><guid>${name}</guid>${enclosure}</item>`;
  });
  origin.file('/podcast.xml', `<rss version="2.0"><channel><title>Podcast</title>${items.join('')}</channel></rss>`);
  video('broken', { body: mp4().subarray(0, mp4().length / 2), duration: 3 });
  origin.file('/media/song.m4a', talk);
  origin.info('song', { id: 'song', title: 'Song', ext: 'm4a', url: origin.url('/media/song.m4a') });
  return link;
}
