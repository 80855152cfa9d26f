import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ffmpeg } from '../../media/ffmpeg.ts';
import { makePrivateFolder, namesIn } from '../../utils/files.ts';

export const CLIP_SECONDS = 2;

// Twice the size from which the plugin fetches a file in ranges.
const PADDING_BYTES = 8 * 1024 ** 2;

// Every build of ffmpeg has these encoders.
const PICTURE = ['-map', '0', '-c:v', 'mpeg2video', '-g', '5'];
const SOUND = ['-map', '1', '-c:a', 'aac'];

const MANIFEST = `<?xml version="1.0"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static" mediaPresentationDuration="PT${CLIP_SECONDS}S"><Period>
<AdaptationSet mimeType="video/mp4"><Representation id="picture" codecs="mp4v.61" width="64" height="48">
<BaseURL>picture.mp4</BaseURL></Representation></AdaptationSet>
<AdaptationSet mimeType="audio/mp4"><Representation id="sound" codecs="mp4a.40.2">
<BaseURL>sound.m4a</BaseURL></Representation></AdaptationSet>
</Period></MPD>`;

/** What the self-test's site serves, by name. `root` is the site's address. */
export async function makeSiteFiles(parent: string, root: string, signal: AbortSignal): Promise<Map<string, Buffer>> {
  const folder = makePrivateFolder(join(parent, 'site'));
  const { exitCode, stderr } = await ffmpeg(
    [
      ...['-f', 'lavfi', '-i', `testsrc=size=64x48:rate=25:duration=${CLIP_SECONDS}`],
      ...['-f', 'lavfi', '-i', `sine=duration=${CLIP_SECONDS}`],
      ...[...PICTURE, ...SOUND, join(folder, 'file.mp4')],
      ...[...PICTURE, join(folder, 'picture.mp4')],
      ...[...SOUND, join(folder, 'sound.m4a')],
      ...[...PICTURE, ...SOUND, '-hls_time', '0.5', '-hls_list_size', '0', '-hls_segment_filename'],
      ...[join(folder.replaceAll('%', '%%'), 'fragment%d.ts'), join(folder, 'stream.m3u8')],
    ],
    signal,
  );
  if (exitCode !== 0)
    throw new Error(`ffmpeg cannot make a video (${stderr.trim().split('\n')[0] || 'no reason given'})`);
  const read = (name: string): Buffer => readFileSync(join(folder, name));
  return new Map([
    ...namesIn(folder).map((name) => [name, read(name)] as const),
    ['large.mp4', Buffer.concat([read('file.mp4'), paddingBox()])],
    ['merge.mpd', Buffer.from(MANIFEST)],
    ['feed.xml', Buffer.from(feedOf([`${root}/file.mp4`, `${root}/large.mp4`]))],
  ]);
}

/** An MP4 box that players skip. Its bytes are random, so that a range in the wrong place shows. */
function paddingBox(): Buffer {
  const box = randomBytes(PADDING_BYTES);
  box.writeUInt32BE(PADDING_BYTES);
  box.write('free', 4);
  return box;
}

function feedOf(links: string[]): string {
  const items = links.map((link) => `<item><title>Video</title><enclosure url="${link}" type="video/mp4"/></item>`);
  return `<?xml version="1.0"?><rss version="2.0"><channel><title>Feed</title>${items.join('')}</channel></rss>`;
}
