import { chmod } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Mode } from '../../links/mode.ts';
import { listFolder, onDisk, statOf } from '../../utils/disk/disk.ts';
import type { Fetched } from '../fetched.ts';
import { verifyFfmpegTransfer, verifyRecording } from './transfers/ffmpeg-transfer.ts';
import { readFragmentedStreams, spoiledFragments, verifyFragments } from './transfers/fragments.ts';
import { RAW_DOWNLOAD } from './transfers/raw-download-links.ts';
import { acceptedShortfalls, describeShortfall } from './transfers/shortfalls.ts';
import { type Broken, incomplete, type Verdict } from './verdict.ts';
import { type FileVerdict, verify } from './verify.ts';

const CLIP_TOLERANCE_SECONDS = 0.5;

type Checked =
  | { kind: 'kept'; file: FileVerdict; warnings: string[] }
  /** `arrived` are the files as the site sent them, or as near to that as there are any. */
  | (Broken & { arrived: string[] });

/** Weighs all the evidence on a download: its fragments, its streams as they arrived, and the finished file. */
export async function checkDownload(fetched: Fetched, mode: Mode, signal: AbortSignal): Promise<Checked> {
  const { folder, media: path, seconds: siteSeconds, live, transfers } = fetched;
  const mayEndMidFrame = live || fetched.lengthAnnounced;
  // An earlier attempt may have left fragments of another format.
  const formatPrefix = basename(path).replace(/_\.[^.]*$/, '_.');
  const streams = live ? [] : await readFragmentedStreams(folder, transfers, formatPrefix);
  const gapSeconds = Math.max(0, ...streams.map(({ gaps }) => Object.values(gaps).reduce((sum, gap) => sum + gap, 0)));
  const mayHaveGaps = live || transfers.ffmpeg.declaredGaps > 0;
  const seconds = siteSeconds && !mayHaveGaps ? siteSeconds - gapSeconds : undefined;
  const file = await verify(path, { seconds, mayEndMidFrame }, signal);

  const verdicts: Verdict[] = streams.flatMap((stream) => verifyFragments(stream, !!mode.partial));
  verdicts.push(...transfers.cutShort.map(({ bytes, announced }) => incomplete(describeShortfall(bytes, announced))));
  if (mode.partial) verdicts.push(...(await acceptedShortfalls(folder)));
  const originals = await rawDownloadsOtherThan(path, folder);
  for (const original of originals) verdicts.push(await verify(original, { mayEndMidFrame }, signal));
  const clip = mode.clip && !fetched.cutLocally ? { isShort: isShorterThan(mode.clip, file, seconds) } : undefined;
  verdicts.push(live ? verifyRecording(transfers) : await verifyFfmpegTransfer(path, transfers, clip));
  verdicts.push(file);

  const faults = verdicts.filter((verdict) => verdict.kind === 'broken');
  const doubts = verdicts.flatMap((verdict) => (verdict.kind === 'doubtful' ? verdict.warning : []));
  const [fault] = faults;
  if (!fault) return { kind: 'kept', file, warnings: [...new Set(doubts)] };
  const plays = file.kind !== 'broken' || file.plays;
  if (mode.partial && plays) {
    const warnings = faults.map(({ reason }) => `It is incomplete. ${reason}.`);
    return { kind: 'kept', file, warnings: [...new Set(warnings)] };
  }
  const spoiled = streams.flatMap(spoiledFragments).map((fragment) => fragment.path);
  const arrived = [spoiled, originals].find((paths) => paths.length > 0) ?? [path];
  return { ...fault, plays, arrived };
}

async function rawDownloadsOtherThan(path: string, folder: string): Promise<string[]> {
  const names = (await listFolder(folder)).filter((name) => RAW_DOWNLOAD.test(name)).sort();
  const { ino } = (await statOf(path)) ?? {};
  const others: string[] = [];
  for (const raw of names.map((name) => join(folder, name))) {
    const stats = await statOf(raw);
    if (!stats || stats.ino === ino) continue;
    // FUSE file systems such as mergerfs remember the size that a file had when it got this name. A chmod renews it.
    await onDisk(() => chmod(raw, stats.mode)).catch(() => {});
    others.push(raw);
  }
  return others;
}

function isShorterThan([from, to]: NonNullable<Mode['clip']>, file: FileVerdict, siteSeconds = Infinity): boolean {
  const wanted = Math.min((to ?? Infinity) - from, siteSeconds);
  return (file.measured?.seconds ?? 0) < wanted - CLIP_TOLERANCE_SECONDS;
}
