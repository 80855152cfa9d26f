import { join } from 'node:path';
import type { Mode } from '../../../links/mode.ts';
import { COPY_STREAMS, inputArguments } from '../../../media/ffmpeg.ts';
import { encodingOf, joinFiles, writeMedia } from '../../../media/join.ts';
import { removeFile } from '../../../utils/disk/disk.ts';
import { measureIfPlayable, type Playable } from '../../verify/verify.ts';
import { describeGaps, gapBetween } from './gaps.ts';
import type { Part } from './parts.ts';

/** How much shorter than its parts a joined file may be, for each part. */
const TOLERANCE_SECONDS = 0.5;

/** What yt-dlp would have made of a part, had it finished it. */
const SOUND_OUTPUTS = {
  m4a: { extension: 'm4a', codec: ['copy'] },
  best: { extension: 'm4a', codec: ['copy'] },
  mp3: { extension: 'mp3', codec: ['libmp3lame', '-q:a', '2'] },
  opus: { extension: 'opus', codec: ['libopus'] },
};

export interface RecordedFile {
  path: string;
  extension: string;
}

export interface Assembled {
  /** More than one when parts could not be joined, and none when nothing plays. */
  files: RecordedFile[];
  warnings: string[];
}

interface AssemblyOptions {
  /** Where new files are written. */
  folder: string;
  audio: Mode['audio'];
  signal: AbortSignal;
}

type PlayablePart = Part & Playable;
type Group = [PlayablePart, ...PlayablePart[]];

/** Makes as few playable files of a recording's parts as it can. The parts themselves stay as they are. */
export async function assembleRecording(recorded: Part[], options: AssemblyOptions): Promise<Assembled> {
  const parts = await makePlayable(recorded, options);
  const groups = await groupByEncoding(parts, options.signal);
  const files: RecordedFile[] = [];
  for (const group of groups) {
    const joined = group.length > 1 ? await joinGroup(group, `joined-${files.length + 1}`, options) : undefined;
    files.push(...(joined ? [joined] : group));
  }
  const reason = files.length > groups.length ? 'its parts could not be joined' : 'its parts differ in format';
  const warnings = [
    ...(parts.length > 1 ? [describeGaps(gapsOf(parts))] : []),
    ...(files.length > 1 ? [`It is in ${files.length} files, because ${reason}.`] : []),
  ];
  return { files, warnings };
}

async function makePlayable(recorded: Part[], options: AssemblyOptions): Promise<PlayablePart[]> {
  const videoExtension = (await containerOfFinished(recorded, options.signal)) ?? 'mp4';
  const parts: PlayablePart[] = [];
  for (const [index, part] of recorded.entries()) {
    const converted = part.finished ? undefined : await convert(part, `salvaged-${index + 1}`, videoExtension, options);
    // With no room for a second copy, a part is kept in the container that it arrived in.
    for (const path of converted ? [converted, part.path] : [part.path]) {
      const playable = await measureIfPlayable(path, options.signal);
      if (!playable) continue;
      parts.push({ ...part, ...playable, path });
      break;
    }
  }
  return parts;
}

/**
 * The container that unfinished parts need, to be joined to finished ones. A name does not tell it, since yt-dlp calls
 * a transport stream `.mp4` too.
 */
async function containerOfFinished(recorded: Part[], signal: AbortSignal): Promise<string | undefined> {
  const finished = recorded.find((part) => part.finished);
  if (!finished || recorded.every((part) => part.finished)) return undefined;
  return (await measureIfPlayable(finished.path, signal))?.extension;
}

/** Undefined when ffmpeg fails. */
async function convert(
  { path }: Part,
  stem: string,
  videoExtension: string,
  { folder, audio, signal }: AssemblyOptions,
): Promise<string | undefined> {
  const sound = audio && SOUND_OUTPUTS[audio];
  const streams = sound ? ['-map', '0:a:0', '-c:a', ...sound.codec] : COPY_STREAMS;
  const target = join(folder, `${stem}.${sound?.extension ?? videoExtension}`);
  return (await writeMedia([...inputArguments(path), ...streams], target, signal)) ? target : undefined;
}

/** Only neighbours are grouped, so that the files are in the order of the broadcast. */
async function groupByEncoding(parts: PlayablePart[], signal: AbortSignal): Promise<Group[]> {
  const groups: Group[] = [];
  let before: string | undefined;
  for (const part of parts) {
    const encoding = parts.length > 1 ? await encodingOf(part.path, signal) : undefined;
    if (encoding && encoding === before) groups.at(-1)?.push(part);
    else groups.push([part]);
    before = encoding;
  }
  return groups;
}

/** Undefined unless the joined file plays, and is as long as its parts. */
async function joinGroup(
  group: Group,
  stem: string,
  { folder, signal }: AssemblyOptions,
): Promise<RecordedFile | undefined> {
  const gaps = gapsOf(group);
  // What two parts both have is cut from the earlier one, since the later one has to begin with its keyframe.
  const pieces = group.map(({ path, start, seconds }, index) => {
    const repeated = Math.max(-(gaps[index] ?? 0), 0);
    return { path, seconds: seconds - repeated, until: repeated > 0 ? start + seconds - repeated : undefined };
  });
  const path = join(folder, `${stem}.${group[0].extension}`);
  const joined = (await joinFiles(pieces, path, signal)) ? await measureIfPlayable(path, signal) : undefined;
  const leastSeconds = pieces.reduce((sum, { seconds }) => sum + seconds - TOLERANCE_SECONDS, 0);
  if (joined && joined.seconds >= leastSeconds) return { path, extension: joined.extension };
  await removeFile(path);
  return undefined;
}

/** The gap after each part but the last. */
const gapsOf = (parts: PlayablePart[]): (number | undefined)[] =>
  parts.flatMap((part, index) => {
    const next = parts[index + 1];
    return next ? [gapBetween(part, next)] : [];
  });
