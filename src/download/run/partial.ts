import { join } from 'node:path';
import type { Attempt } from '../../attempt/attempt.ts';
import { listFolder, removeFile, writeText } from '../../utils/disk/disk.ts';
import { keepBeginning, type PartialFile, readPartialFile, SPARSE_PREFIX } from '../files/partial-file.ts';
import { isMediaDownload } from '../files/staging.ts';
import { missingFragments, readFragmentedStreams, spoiledFragments } from '../verify/transfers/fragments.ts';
import { RAW_DOWNLOAD } from '../verify/transfers/raw-download-links.ts';
import { describeShortfall, noteShortfall } from '../verify/transfers/shortfalls.ts';
import { WORK_FILES } from '../ytdlp/staging-arguments.ts';
import type { WatchedRun } from './watched-run.ts';

// The partial mode gives up on a missing part only after another run has brought nothing more. So a dropped
// connection costs nothing, and a site that is down fails the attempt as usual.

/** The most that has arrived of each stream, and the size that its server announced, by name. */
type Progress = Map<string, { bytes: number; announced?: number }>;

/** Runs yt-dlp once, or in the partial mode until it has made a file of all that can be had. Returns the last run. */
export async function runUntilNothingMoreArrives(
  { mode, job }: Attempt,
  folder: string,
  runYtdlp: (keepMedia: boolean) => Promise<WatchedRun>,
): Promise<WatchedRun> {
  if (!mode.partial || job !== 'download') return runYtdlp(false);
  const progress: Progress = new Map();
  await removeFinishedWork(folder);
  let run = await runYtdlp(false);
  while (await prepareAnotherRun(run, folder, progress)) {
    await removeFinishedWork(folder);
    run = await runYtdlp(true);
  }
  return run;
}

/** Whether a run got as far as the media, and then failed because that stopped coming. */
export function transferBrokeOff({ output, exitCode, kill, live }: WatchedRun): boolean {
  if (live || output.all('chosen').length === 0) return false;
  if (kill.signal.aborted) return kill.signal.reason === 'stall';
  return exitCode !== 0 && output.failure(exitCode).class === 'network';
}

/** The names of the streams that are not made of fragments, and of which only a part is there. */
export async function unfinishedStreams(folder: string): Promise<string[]> {
  const names = await listFolder(folder);
  const partFiles = names.filter((name) => name.endsWith('.part') && !isOfFragmentedStream(name, names));
  const streams = partFiles.map((name) => name.replace(new RegExp(`^${SPARSE_PREFIX}|\\.part$`, 'g'), ''));
  return [...new Set(streams)].filter(isMediaDownload);
}

/** Returns whether another run would come further. */
async function prepareAnotherRun(run: WatchedRun, folder: string, progress: Progress): Promise<boolean> {
  const brokeOff = transferBrokeOff(run);
  if (!brokeOff && (run.live || run.kill.signal.aborted || run.output.all('chosen').length === 0)) return false;
  const { transfers } = run.output;
  const hasGrown = (name: string, bytes: number): boolean => {
    const before = progress.get(name);
    const announced = transfers.announced.get(name)?.bytes ?? before?.announced;
    progress.set(name, { bytes: Math.max(bytes, before?.bytes ?? 0), announced });
    return !before || bytes > before.bytes;
  };

  let isWorthAnotherRun = false;
  for (const name of brokeOff ? await unfinishedStreams(folder) : []) {
    const file = await readPartialFile(folder, name);
    if (!hasGrown(name, file.bytes)) await acceptAsComplete(folder, name, file, progress.get(name)?.announced);
    isWorthAnotherRun = true;
  }
  for (const stream of await readFragmentedStreams(folder, transfers)) {
    const spoiled = spoiledFragments(stream);
    if (spoiled.length === 0 && missingFragments(stream).length === 0) continue;
    const good = stream.fragments.filter((fragment) => !spoiled.includes(fragment));
    const isGrowing = hasGrown(
      stream.name,
      good.reduce((sum, { bytes }) => sum + bytes, 0),
    );
    // yt-dlp fetches a fragment again when its file is gone, and leaves it out when its file is empty.
    for (const { path } of spoiled) await (isGrowing ? removeFile(path) : writeText(path, ''));
    isWorthAnotherRun ||= isGrowing || spoiled.length > 0;
  }
  return isWorthAnotherRun;
}

/** yt-dlp takes a file with its final name as downloaded, and goes on to merge, convert and report it. */
async function acceptAsComplete(folder: string, name: string, file: PartialFile, announced?: number): Promise<void> {
  await noteShortfall(folder, describeShortfall(file.beginning, announced));
  await keepBeginning(file, join(folder, name));
}

/** Removes what was made of fragments, so that yt-dlp joins them anew. */
async function removeFinishedWork(folder: string): Promise<void> {
  const names = await listFolder(folder);
  const hasFragments = names.some((name) => name.includes('-Frag'));
  const wasMerged = names.includes(WORK_FILES.result);
  for (const name of names) {
    const isJoined = !name.includes('-Frag') && isOfFragmentedStream(name.replace(/\.ytdl$/, ''), names);
    const isFinal = hasFragments && wasMerged && /^media_.*_\.\w+$/.test(name);
    if (isJoined || isFinal || name === WORK_FILES.result || RAW_DOWNLOAD.test(name))
      await removeFile(join(folder, name));
  }
}

function isOfFragmentedStream(name: string, names: string[]): boolean {
  const fragmentPrefix = `${name.replace(/\.part$/, '')}.part-Frag`;
  return name.includes('-Frag') || names.some((other) => other.startsWith(fragmentPrefix));
}
