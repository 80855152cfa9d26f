import { extname } from 'node:path';
import { extensionFor, isMediaExtension } from '../../media/containers.ts';
import { statOf } from '../../utils/disk/disk.ts';
import { type Bytes, type Ending, withBytes } from './framing/bytes.ts';
import { endingOf } from './framing/framing.ts';
import { type Measurement, measureInProcess, measureWithFfprobe } from './measure.ts';
import { doubtful, incomplete, inSeconds, unplayable, type Verdict, WHOLE } from './verdict.ts';

interface Expectation {
  /** The length that the site announced. */
  seconds?: number;
  /** The transfer is known to be complete, or is a recording that may end anywhere. */
  mayEndMidFrame: boolean;
}

/** `extension` fits the container of a file that plays, and so is never one that is not a media type. */
export type FileVerdict = Verdict & { extension: string; measured?: Measurement };

/** Decides whether one file is whole, doubtful or broken. */
export async function verify(path: string, expected: Expectation, signal: AbortSignal): Promise<FileVerdict> {
  const given = extname(path).slice(1).toLowerCase();
  if (!(await statOf(path))?.size)
    return { ...unplayable('yt-dlp reported a file that is missing or empty'), extension: given };
  return withBytes(path, async (file) => {
    const judge = async (measured: Measurement): Promise<FileVerdict> => ({
      ...verdictOf(measured, await endingOf(file, measured.container), expected),
      extension: extensionFor(measured.container, given, measured.hasPicture),
      measured,
    });
    const quick = await measureInProcess(file);
    const quickVerdict = quick && (await judge(quick));
    if (quickVerdict && isConclusive(quickVerdict, given)) return quickVerdict;
    // ffprobe has the last word, both on containers that only it can read and before a file is faulted.
    const thorough = await measureWithFfprobe(path, file, signal);
    if (thorough) return judge(thorough);
    return quickVerdict && quick.seconds > 0
      ? quickVerdict
      : { ...(await whyUnplayable(file, given)), extension: given };
  });
}

export type Playable = Pick<Measurement, 'start' | 'seconds'> & { extension: string };

/** Measures a recording, which may end anywhere. Undefined when nothing of it plays. */
export async function measureIfPlayable(path: string, signal: AbortSignal): Promise<Playable | undefined> {
  const verdict = await verify(path, { mayEndMidFrame: true }, signal);
  if (verdict.kind === 'broken' && !verdict.plays) return undefined;
  const { start = 0, seconds = 0 } = verdict.measured ?? {};
  return { extension: verdict.extension, start, seconds };
}

/** Whether these first bytes of a file are text, such as a page or JSON. */
export const isText = (head: Buffer): boolean =>
  /^(?:\xef\xbb\xbf)?\s*[<{A-Za-z\d][\t\r\n -\xff]{4,}$/.test(head.toString('latin1'));

function isConclusive({ kind, extension, measured }: FileVerdict, given: string): boolean {
  // Bare audio has no signature, so mediabunny also finds it inside containers that it does not know.
  const mayBeMistaken = extension !== given && (extension === 'mp3' || extension === 'aac');
  return kind === 'whole' && !mayBeMistaken && !!measured?.seconds;
}

function verdictOf(measured: Measurement, framing: Ending | undefined, expected: Expectation): Verdict {
  const { seconds, statedSeconds = 0 } = measured;
  const ending = measured.ending === 'cut' ? 'cut' : (framing ?? measured.ending);
  const headerSaysMore = fallsShort(measured, statedSeconds, statedSeconds * 0.03 + 0.25);
  // Sites round their durations, and some count a trailer that the file lacks.
  const siteSeconds = expected.seconds ?? 0;
  const siteSaysMore = fallsShort(measured, siteSeconds, siteSeconds * 0.05 + 1.5);

  const lacksIndexedPackets = ending === 'insideIndexedData' && (measured.ending !== 'clean' || headerSaysMore);
  const endsEarly = ending === 'midFrame' && (headerSaysMore || !expected.mayEndMidFrame);
  const isCut = ending === 'cut' || lacksIndexedPackets || endsEarly;
  if (isCut) {
    const fullSeconds = [statedSeconds, siteSeconds].find((length) => length > seconds + 0.1);
    const outOf = fullSeconds ? ` of ${inSeconds(fullSeconds)}` : '';
    return incomplete(`It was cut short after ${inSeconds(seconds)}${outOf}`);
  }
  const lasts = `It lasts ${inSeconds(seconds)}`;
  const advice = 'That does not prove a loss, so it was kept.';
  const mayLackItsEnd = ending === 'midFrame' && fallsShort(measured, statedSeconds, 0.5);
  if (headerSaysMore || mayLackItsEnd)
    return doubtful(`${lasts}, but its header says ${inSeconds(statedSeconds)}. ${advice}`);
  if (siteSaysMore) return doubtful(`${lasts}, but the site says ${inSeconds(siteSeconds)}. ${advice}`);
  if (ending === 'insideIndexedData')
    return doubtful(`Its header gives too many bytes, but all ${inSeconds(seconds)} that its index lists are there.`);
  if (!measured.hasPicture && !measured.hasSound)
    return doubtful('ffmpeg does not know its codec, so it may not play.');
  return WHOLE;
}

function fallsShort({ start, seconds, lingersUntil = 0 }: Measurement, promised: number, tolerance: number): boolean {
  const end = Math.max(start + seconds, lingersUntil);
  // Some count the wait before a late start into the duration.
  const countsTheWait = Math.abs(end - promised) <= tolerance;
  return end - start < promised - tolerance && !countsTheWait;
}

async function whyUnplayable(file: Bytes, extension: string): Promise<Verdict> {
  if (!isMediaExtension(extension)) return { ...unplayable('It is neither video nor audio'), isMedia: false };
  if (isText(await file.from(0, 4096))) return unplayable('The site sent an error page in place of the media');
  const ending = await endingOf(file, undefined);
  const isCut = ending === 'cut' || ending === 'insideIndexedData';
  return unplayable(isCut ? 'It was cut short, and nothing of it plays' : 'It holds no sound or picture that plays');
}
