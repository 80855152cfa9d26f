import { join } from 'node:path';
import type { Attempt } from '../../../attempt/attempt.ts';
import { type Failure, failed, type ResultOf } from '../../../attempt/outcome.ts';
import { probe } from '../../../media/ffmpeg.ts';
import { listFolder, removeAll } from '../../../utils/disk/disk.ts';
import { readPartialFile } from '../../files/partial-file.ts';
import { isMediaDownload } from '../../files/staging.ts';
import { brokenResult } from '../../verify/broken-result.ts';
import { missingFragments, readFragmentedStreams } from '../../verify/transfers/fragments.ts';
import { describeShortfall } from '../../verify/transfers/shortfalls.ts';
import { verify } from '../../verify/verify.ts';
import { transferBrokeOff, unfinishedStreams } from '../partial.ts';
import type { RunOutput } from '../run-output.ts';
import type { WatchedRun } from '../watched-run.ts';

/** How yt-dlp and its HTTP libraries word a body that ends before its Content-Length. */
const SHORT_BODY = /IncompleteRead|bytes read|content too short|bytes, expected|any data blocks/i;

/** The finished download, as against its fragments and the sidecars that share its name. */
const MEDIA_FILE = /_\.(?!(?:jpe?g|png|webp|description|url|webloc|desktop)$)\w+$/;

interface Loss {
  /** In place of yt-dlp's own. */
  message?: string;
  /** What a second fetch is compared with. */
  arrived: string[];
  plays: boolean;
}

/** yt-dlp says the same of a silent video and of a file that is no media. */
export const foundNoSound = ({ errors }: RunOutput): boolean =>
  errors.some((error) => error.includes('unable to obtain file audio codec'));

/** In the partial mode yt-dlp reports a fragment that it cannot get as an error, and still finishes the file. */
export const finishedInPart = ({ mode }: Attempt, run: WatchedRun): boolean =>
  !!mode.partial && transferBrokeOff(run) && run.output.all('processing').length > 0;

/** Looks at what a failed run left in its work folder, to say better than yt-dlp what went wrong. */
export async function explainFailedRun(
  failure: Failure,
  { mode }: Attempt,
  run: WatchedRun,
  { folder, signal }: { folder: string; signal: AbortSignal },
): Promise<ResultOf<'failed'>> {
  const { output } = run;
  const asReported = { kind: 'failed', failure } as const;
  if (foundNoSound(output)) return (await explainLackOfSound(folder, signal)) ?? asReported;
  if (!transferBrokeOff(run)) return asReported;

  const loss = (await lostFragment(output, folder)) ?? (await shortTransfer(output, folder, signal));
  if (!loss) return asReported;
  const { message = failure.message, arrived, plays } = loss;
  return brokenResult({ ...failure, message }, { folder, arrived, canKeepPartial: plays && !mode.partial });
}

async function lostFragment({ errors, transfers }: RunOutput, folder: string): Promise<Loss | undefined> {
  const said = errors.join('\n');
  const [status] = /HTTP Error \d+/.exec(said) ?? [];
  const [, reported] = /fragment (\d+) not found/.exec(said) ?? [];
  if (!status && !reported) return undefined;
  const streams = await readFragmentedStreams(folder, transfers);
  const stream = streams.find((each) => transfers.announced.has(each.name) && missingFragments(each).length > 0);
  if (!stream) return undefined;
  const number = reported ?? missingFragments(stream)[0];
  const message = `Fragment ${number} of ${stream.count} is missing${status ? ` (${status})` : ''}`;
  return { message, arrived: [], plays: true };
}

async function shortTransfer(output: RunOutput, folder: string, signal: AbortSignal): Promise<Loss | undefined> {
  const [name] = await unfinishedStreams(folder);
  if (!name) return undefined;
  const { path, bytes, beginning } = await readPartialFile(folder, name);
  const plays = beginning > 0 && !!(await probe(path, signal))?.streams.length;
  // A resumed run that brought no bytes announces nothing, and is no second fetch.
  const announced = output.transfers.announced.get(name)?.bytes;
  if (!announced || !output.errors.some((error) => SHORT_BODY.test(error))) return { arrived: [], plays };
  return { message: describeShortfall(bytes, announced), arrived: [path], plays };
}

async function explainLackOfSound(folder: string, signal: AbortSignal): Promise<ResultOf<'failed'> | undefined> {
  const name = (await listFolder(folder)).find((file) => isMediaDownload(file) && MEDIA_FILE.test(file));
  if (!name) return undefined;
  const path = join(folder, name);
  const verdict = await verify(path, { mayEndMidFrame: true }, signal);
  if (verdict.kind !== 'broken')
    return verdict.measured?.hasSound ? undefined : failed('no_sound', 'The video has no sound');
  if (verdict.isMedia === false) return failed('unsupported', verdict.reason);
  const failure = { class: 'corrupt', message: verdict.reason } as const;
  const result = await brokenResult(failure, { folder, arrived: [path], canKeepPartial: false });
  await removeAll(folder);
  return result;
}
