import { basename } from 'node:path';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks } from '../../attempt/executor.ts';
import type { Result } from '../../attempt/outcome.ts';
import { removeAll } from '../../utils/disk/disk.ts';
import { formatSpan } from '../../utils/format.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { sleep } from '../../utils/time.ts';
import type { Fetched } from '../fetched.ts';
import { haveSameBytes } from '../files/placing/hidden-copy.ts';
import { notePart, type Part, partFolder, readPart } from '../files/recovery/parts.ts';
import { noteRecording } from '../files/recovery/recording-note.ts';
import { BROKE_OFF } from '../files/recovery/salvage.ts';
import { measureIfPlayable } from '../verify/verify.ts';
import { type BroadcastStatus, reachedEnd, statusAfter } from './broadcast-status.ts';
import { readUnfinishedRecording } from './results/read-fetched.ts';
import { FINISH_RECORDING_MS, type RunContext, type WatchedRun } from './watched-run.ts';

/** How long the site is asked again, in seconds of waiting, before the attempt gives up. */
const PATIENCE_SECONDS: Record<BroadcastStatus, number> = {
  unreachable: 600,
  refused: 600,
  frozen: 120,
  unclear: 3,
  blocked: 0,
  over: 0,
};
const WAIT_SECONDS = { first: 1, max: 15 };
const REFUSED_WAIT_SECONDS = 60;
/** An end that is this near to the site's answer lacks nothing worth a warning. */
const MIN_LOST_END_SECONDS = 5;
const MAX_LOG_LINES = 400;

export interface FetchedRun {
  run: WatchedRun;
  result: Fetched | Result;
}

export type FetchOnce = (attempt: Attempt, hooks: Hooks, context: RunContext) => Promise<FetchedRun>;

/** `ended` is by the stream's own end, by Stop or by a shutdown. */
type Ending = BroadcastStatus | 'ended';

/** Takes a recording up again, each time as a new part, until its broadcast is over. */
export class BroadcastRecorder {
  private readonly parts: { run: WatchedRun; part: Part }[] = [];
  /** Ends the recording, for whatever reason. */
  private readonly end: AbortSignal;
  private hasWaited = false;

  constructor(
    private readonly attempt: Attempt,
    private readonly hooks: Hooks,
    private readonly context: RunContext,
    private readonly fetchOnce: FetchOnce,
    private readonly wait: typeof sleep = sleep,
  ) {
    this.end = AbortSignal.any([hooks.signal, hooks.stop]);
  }

  /** `first` is the run that found the link to be live. */
  async recordAfter(first: FetchedRun): Promise<Fetched | Result> {
    const { attempt, context, hooks } = this;
    const { run, result } = first;
    // What was fetched from the start can be fetched again, so the next attempt resumes it.
    const hasPart = result.kind === 'fetched' || (result.kind === 'failed' && !attempt.mode.fromStart);
    if (!hasPart || !(await this.keepPart(first, context.folder))) return result;
    if (attempt.mode.fromStart) await noteRecording(context.folder, run.found ?? {}, attempt);

    const ending = attempt.mode.clip || reachedEnd(run) ? 'ended' : await this.recordRest();
    if (hooks.signal.aborted && hooks.signal.reason !== 'shutdown') return { kind: 'interrupted' };
    const fetched = result.kind === 'fetched' ? result : await readUnfinishedRecording(run, context);
    const runs = this.parts.map((kept) => kept.run);
    return {
      ...fetched,
      finishBy: runs.at(-1)?.finishBy ?? (hooks.signal.aborted ? Date.now() + FINISH_RECORDING_MS : undefined),
      transfers: runs.map(({ output }) => output.transfers).find((log) => log.ffmpegLostData) ?? fetched.transfers,
      recording: { laterFiles: [], ...this.describeEnding(ending) },
    };
  }

  private async recordRest(): Promise<Ending> {
    let waits = { count: 0, seconds: 0 };
    while (!this.end.aborted) {
      const status = await this.recordPart();
      if (status === 'ended' || this.end.aborted) break;
      if (status === 'recorded') waits = { count: 0, seconds: 0 };
      else if (waits.seconds >= PATIENCE_SECONDS[status]) return status;
      // Also a part is followed by a wait when it was short, or a stream that drops each viewer would be asked nonstop.
      if (status === 'recorded' && this.secondsSince('startedAt') > WAIT_SECONDS.max) continue;
      const seconds = status === 'refused' ? REFUSED_WAIT_SECONDS : backoffSeconds(waits.count, WAIT_SECONDS);
      waits = { count: waits.count + 1, seconds: waits.seconds + seconds };
      this.hasWaited = true;
      await this.wait(seconds, this.end);
    }
    return 'ended';
  }

  private async recordPart(): Promise<Ending | 'recorded'> {
    const { attempt, context } = this;
    const folder = partFolder(context.folder, this.parts.length + 1);
    const rest: Attempt = {
      ...attempt,
      mode: { ...attempt.mode, fromStart: false, subs: undefined, partial: false },
      options: { ...attempt.options, thumbnail: false, infoJson: false },
      filters: undefined,
      isRestOfRecording: true,
    };
    const fetched = await this.fetchOnce(rest, this.hooksOfRest(), { ...context, folder });
    context.log.lines.splice(MAX_LOG_LINES / 2, context.log.lines.length - MAX_LOG_LINES);
    const { run, result } = fetched;
    if (await this.keepPart(fetched, folder)) return reachedEnd(run) ? 'ended' : 'recorded';
    await removeAll(folder);
    return statusAfter(run, result.kind === 'failed' ? result.failure : undefined);
  }

  /** To the queue it stays one recording, which keeps its slot and can be stopped at any time. */
  private hooksOfRest(): Hooks {
    const { hooks, context, parts } = this;
    const earlierBytes = parts.reduce((sum, { part }) => sum + part.bytes, 0);
    const title = parts[0]?.run.found?.title;
    const onProgress = ({ bytes }: { bytes: number }): void =>
      hooks.onProgress({ stage: 'recording', worker: context.worker, title, bytes: earlierBytes + bytes });
    onProgress({ bytes: 0 });
    return { ...hooks, onProgress, admit: async () => true };
  }

  /** False when the run brought nothing that plays, or only the last part again. */
  private async keepPart({ run, result }: FetchedRun, folder: string): Promise<boolean> {
    await notePart(folder, {
      startedAt: run.recordingSince,
      endedAt: run.recordedUntil,
      streamStart: run.output.transfers.input.start,
      finished: result.kind === 'fetched' ? basename(result.media) : undefined,
    });
    const part = await readPart(folder);
    // Cut short by a signal, the check would take a good part for one that does not play.
    if (!part || !(await measureIfPlayable(part.path, new AbortController().signal))) return false;
    const last = this.parts.at(-1)?.part;
    if (last?.bytes === part.bytes && (await haveSameBytes(last.path, part.path))) return false;
    this.parts.push({ run, part });
    return true;
  }

  private describeEnding(ending: Ending): { warnings: string[]; endedBy?: 'fault' } {
    if (ending === 'ended') return { warnings: [] };
    const seconds = this.secondsSince('endedAt');
    const span = formatSpan(seconds);
    if (ending === 'frozen') return { warnings: [`The site still calls it live, but nothing came for ${span}.`] };
    if (ending !== 'over' && ending !== 'unclear') return { warnings: [BROKE_OFF], endedBy: 'fault' };
    // With `fromstart`, yt-dlp itself waits for about a minute after every broadcast, so that time shows no loss.
    const isUsualWait = !!this.attempt.mode.fromStart && this.parts.length === 1 && !this.hasWaited;
    const lostEnd = `The broadcast ended while nothing arrived, so up to ${span} may be missing at its end.`;
    return { warnings: seconds >= MIN_LOST_END_SECONDS && !isUsualWait ? [lostEnd] : [] };
  }

  private secondsSince(time: 'startedAt' | 'endedAt'): number {
    const now = Date.now() / 1000;
    return now - (this.parts.at(-1)?.part[time] ?? now);
  }
}
