import { encode, H264, hls, picture, sound, tagged } from '../../support/media.js';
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
  return link;
}
