import { rename } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { onDisk, removeFile } from '../../utils/disk/disk.ts';
import { ffmpeg, inputArguments, type Probe, probe } from '../ffmpeg.ts';
import type { EpisodeFacts } from './nfo.ts';

const MAX_LENGTH_CHANGE_SECONDS = 0.25;
const MAX_TAG_LENGTH = 4000;
const MP4_EXTENSIONS = ['.mp4', '.m4v', '.m4a', '.mov'];

/** Writes an episode's tags into its file, without re-encoding. When that fails, the file stays as it was. */
export async function tagEpisode(
  path: string,
  facts: EpisodeFacts,
  isWhole: (path: string) => Promise<boolean>,
  signal: AbortSignal,
): Promise<boolean> {
  const extension = extname(path).toLowerCase();
  const tagged = join(dirname(path), `with-tags${extension}`);
  const layout = MP4_EXTENSIONS.includes(extension) ? ['-movflags', '+faststart'] : [];
  // Data streams are left out, since ffmpeg writes the one that holds chapters anew.
  const streams = ['-map', '0', '-dn', '-ignore_unknown', '-c', 'copy'];
  try {
    const args = [...inputArguments(path), ...streams, ...tagArguments(facts), ...layout, `file:${tagged}`];
    const { exitCode, stderr } = await ffmpeg(args, signal);
    // Some releases of ffmpeg exit with 0 after a failed write.
    if (exitCode !== 0 || /error writing|no space|error closing/i.test(stderr)) return false;
    const [before, after] = await Promise.all([probe(path, signal), probe(tagged, signal)]);
    if (!before || !after || !playsTheSame(before, after) || !(await isWhole(tagged))) return false;
    await onDisk(() => rename(tagged, path));
    return true;
  } catch {
    // A full disk, say, must not cost the video, which is already whole.
    return false;
  } finally {
    await removeFile(tagged).catch(() => {});
  }
}

function tagArguments({ title, show, season, episode, aired, description, uploader }: EpisodeFacts): string[] {
  const tags = {
    title,
    show,
    // ffmpeg cuts MP4's numeric tags for season and episode to one byte, so the number goes into the one for text.
    episode_id: `s${season}e${episode}`,
    date: aired,
    artist: uploader,
    description,
    synopsis: description,
  };
  return Object.entries(tags).flatMap(([name, value]) =>
    value === undefined ? [] : ['-metadata', `${name}=${String(value).replaceAll('\0', '').slice(0, MAX_TAG_LENGTH)}`],
  );
}

function playsTheSame(before: Probe, after: Probe): boolean {
  const kindsOf = ({ streams }: Probe): string =>
    String(
      streams
        .map(({ codec_type: type }) => type)
        .filter((type) => type !== 'data')
        .sort(),
    );
  const lengthChange = Math.abs(after.format.duration - before.format.duration);
  return kindsOf(before) === kindsOf(after) && lengthChange <= MAX_LENGTH_CHANGE_SECONDS;
}
