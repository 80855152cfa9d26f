import { join } from 'node:path';
import type { CopySource } from '../../attempt/admission.ts';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks, Progress } from '../../attempt/executor.ts';
import type { OffPart } from '../../attempt/plugin-parts.ts';
import { writeText } from '../../utils/disk/disk.ts';
import { timerDelay } from '../../utils/time.ts';
import { notePart } from '../files/recovery/parts.ts';
import { noteRecording } from '../files/recovery/recording-note.ts';
import { activityIn } from '../files/work-folder.ts';
import { releaseFragments } from '../transfer/release-fragments.ts';
import { loadMediabunny } from '../verify/measure.ts';
import { RawDownloadLinks } from '../verify/transfers/raw-download-links.ts';
import { buildArguments, type Setup } from '../ytdlp/arguments.ts';
import type { EventOf, YtdlpEvent } from '../ytdlp/events.ts';
import { type PluginReport, parsePluginReport } from '../ytdlp/plugin.ts';
import { pluginNotLoaded } from '../ytdlp/plugin-probe.ts';
import { refusalOfPassword, refusalOfRateLimit } from '../ytdlp/plugin-safety.ts';
import { WORK_FILES } from '../ytdlp/staging-arguments.ts';
import type { Ytdlp } from '../ytdlp/ytdlp.ts';
import { hasOwnPlace, isInSight } from './copy.ts';
import { archiveIdOfFound, isEntry } from './results/collection.ts';
import { filteredOut } from './results/facts.ts';
import { RunOutput } from './run-output.ts';
import { StallTimer } from './stall-timer.ts';

const HUNG_DISK_MS = 5000;
const REPORT_EVERY_MS = 500;
export const FINISH_RECORDING_MS = 30_000;
// Listing a long channel prints nothing until the end, and a live stream arrives no faster than it is made.
const SLOW_RUN_STALL_FACTOR = 10;
/** A broadcast goes on while its recording stalls, and taking it up again costs little. */
const MAX_RECORDING_STALL_SECONDS = 60;

export interface RunContext {
  ytdlp: Ytdlp;
  worker: string;
  folder: string;
  env: Record<string, string | null>;
  account: string;
  setup: Setup;
  /** What the attempt's runs have printed so far. */
  log: { lines: string[]; staleCookies: boolean };
}

/** What was decided when yt-dlp first said what the link is. */
type Decision =
  | 'fetch'
  | 'collection'
  | 'duplicate'
  | 'copy'
  | 'filtered'
  | 'live-unroutable'
  | 'clip-after-end'
  | 'refused'
  | 'not-live';

/** One run of yt-dlp: answers its question, passes on its progress, and ends it when it stalls or is told to. */
export class WatchedRun {
  readonly output = new RunOutput();
  found: EventOf<'found'> | undefined;
  decision: Decision | undefined;
  /** With the decision to copy: the file to take. */
  source: CopySource | undefined;
  exitCode: number | undefined;
  /** After a shutdown: when a recording that is still not finished is given up. */
  finishBy: number | undefined;
  /** When the recording began, and when the last of it arrived, in seconds. */
  recordingSince: number | undefined;
  recordedUntil: number | undefined;
  /** The first reason for ending it is kept as the signal's. */
  readonly kill = new AbortController();
  readonly interrupt = new AbortController();
  private readonly rawDownloads: RawDownloadLinks;
  private stage: Progress['stage'] = 'starting';
  private readonly stallTimer = new StallTimer();
  private readonly fromPlugin: PluginReport[] = [];
  private deciding: Promise<void> | undefined;
  private releasing: Promise<void> | undefined;
  private notingPart: Promise<void> | undefined;
  private reportedAt = 0;
  private isReadingFolder = false;
  private hasEnded = false;
  private lastSeen = { bytes: -1, changedAt: 0 };
  private answer: (yes: boolean) => void = () => {};

  constructor(
    readonly attempt: Attempt,
    private readonly hooks: Hooks,
    private readonly context: RunContext,
  ) {
    this.rawDownloads = new RawDownloadLinks(context.folder);
  }

  get live(): boolean {
    return this.decision === 'fetch' && !!this.found?.is_live;
  }

  /** It was to record the rest of a broadcast, and found a replay or a playlist that has ended. */
  get isBroadcastOver(): boolean {
    const hasEnded = this.decision === 'not-live' || !!this.output.transfers.input.isFinite;
    return !!this.attempt.isRestOfRecording && hasEnded;
  }

  /** The plugin reports these before yt-dlp makes its first request. */
  get offParts(): OffPart[] {
    return this.pluginReports('parts')[0]?.off ?? pluginNotLoaded();
  }

  pluginReports<Kind extends PluginReport['kind']>(kind: Kind): Extract<PluginReport, { kind: Kind }>[] {
    return this.fromPlugin.filter((report): report is Extract<PluginReport, { kind: Kind }> => report.kind === kind);
  }

  async run(): Promise<void> {
    const { attempt, hooks, context } = this;
    if (attempt.position.fields) {
      const entry = { _type: 'url_transparent', url: attempt.url, ...attempt.position.fields, autodl_entry: 1 };
      await writeText(join(context.folder, WORK_FILES.entry), JSON.stringify(entry));
    }
    const onAbort = (): void => this.onAbort();
    for (const signal of [hooks.signal, hooks.stop]) signal.addEventListener('abort', onAbort);
    const timer = setInterval(() => void this.watch(), timerDelay(Math.min(attempt.options.stallTimeout / 4, 1)));
    onAbort();
    try {
      this.exitCode = await context.ytdlp.run({
        args: buildArguments(attempt, context.setup),
        cwd: context.folder,
        env: context.env,
        account: context.account,
        link: attempt.url,
        answer: new Promise((resolve) => {
          this.answer = resolve;
        }),
        kill: this.kill.signal,
        interrupt: this.interrupt.signal,
        onLine: (line) => this.onLine(line),
      });
      await this.releasing;
      await this.notingPart;
      // A filter can end the run without waiting for the answer.
      if (context.setup.hasUserFilters || this.pluginReports('filtered').length > 0) await this.deciding;
    } finally {
      clearInterval(timer);
      this.hasEnded = true;
      for (const signal of [hooks.signal, hooks.stop]) signal.removeEventListener('abort', onAbort);
    }
  }

  private onAbort(): void {
    const { signal, stop } = this.hooks;
    // What was recorded cannot be fetched again, so a shutdown finishes a recording instead of dropping it.
    const isGentleEnd = signal.aborted ? signal.reason === 'shutdown' : stop.aborted;
    const keep = this.live && this.stage !== 'starting' && isGentleEnd;
    if (keep && this.stage === 'recording') this.interrupt.abort();
    if (keep && signal.aborted) {
      this.finishBy ??= Date.now() + FINISH_RECORDING_MS;
      setTimeout(() => this.kill.abort(signal.reason), FINISH_RECORDING_MS).unref();
    } else if (signal.aborted) this.kill.abort(signal.reason);
    else if (stop.aborted && this.attempt.isRestOfRecording && this.stage === 'starting') this.kill.abort('stop');
  }

  private onLine(line: string): void {
    const report = parsePluginReport(line);
    // Verifying needs it, and Node is idle while yt-dlp extracts. During the transfer it would delay `rawDownloads`.
    if (report?.kind === 'parts' && this.attempt.job === 'download') loadMediabunny();
    if (!report) this.onEvent(this.output.read(line));
    else if (report.kind === 'wait') this.stallTimer.noteWait(report.seconds);
    else if (report.kind === 'joined') this.releasing = this.release(report.streams);
    else {
      this.fromPlugin.push(report);
      this.stallTimer.noteActivity();
    }
    if (this.isBroadcastOver) this.kill.abort('over');
    else this.noteStreamStart();
  }

  /** The note is written early, so that the gap before this part is known after a kill too. */
  private noteStreamStart(): void {
    const { start } = this.output.transfers.input;
    if (!this.live || start === undefined || this.notingPart) return;
    this.notingPart = notePart(this.context.folder, { startedAt: this.recordingSince, streamStart: start });
  }

  private async release(streams: string[]): Promise<void> {
    // Fragments that could not be checked now are still there for the check of the finished file.
    await releaseFragments(this.context.folder, streams, this.output.transfers).catch(() => {});
    this.releasing = undefined;
    this.stallTimer.noteActivity();
  }

  private onEvent(report: YtdlpEvent | undefined): void {
    if (!report) return;
    const before = this.stage;
    const first = report.kind === 'found' && !this.found;
    if (first) this.deciding = this.decide(report.data);
    if (report.kind === 'chosen') this.stage = this.live ? 'recording' : 'downloading';
    if (report.kind === 'chosen' && this.live) this.beginRecording();
    if (report.kind === 'progress' && !this.live && !this.attempt.mode.clip) this.rawDownloads.watch(report.data);
    // After a failed SponsorBlock request, yt-dlp would fetch the whole video and only then fail.
    if (report.kind === 'chosen' && this.output.errors.length > 0) this.kill.abort('error');
    if (report.kind === 'processing') this.stage = 'processing';
    const { bytes } = this.output.figures();
    if (report.kind !== 'progress' || bytes !== this.lastSeen.bytes) this.stallTimer.noteActivity();
    this.lastSeen.bytes = bytes;
    if (first || this.stage !== before || Date.now() - this.reportedAt >= REPORT_EVERY_MS) this.report();
  }

  private beginRecording(): void {
    const { attempt, context, found = {} } = this;
    this.recordingSince = Date.now() / 1000;
    this.recordedUntil = this.recordingSince;
    if (!attempt.mode.fromStart) void noteRecording(context.folder, found, attempt);
  }

  private async decide(found: EventOf<'found'>): Promise<void> {
    this.found = found;
    if (this.attempt.isRestOfRecording && !found.is_live) this.decision = 'not-live';
    else if (this.attempt.job !== 'download' || isEntry(found, this.attempt)) this.decision = 'collection';
    else if (filteredOut(this.attempt, found)) this.decision = 'filtered';
    else if (this.lacksSafetyPart(found)) this.decision = 'refused';
    else if (found.is_live && this.context.setup.confineFfmpeg) this.decision = 'live-unroutable';
    else if ((this.attempt.mode.clip?.[0] ?? 0) >= (found.duration || Infinity)) this.decision = 'clip-after-end';
    else if (this.attempt.upgrade) this.decision = 'fetch';
    else this.decision = await this.askQueue(found);
    this.stallTimer.noteActivity();
    this.answer(this.decision === 'fetch');
  }

  private lacksSafetyPart(found: EventOf<'found'>): boolean {
    const { safety } = this.context.setup;
    const isPaced = !found.is_live || !!this.attempt.mode.fromStart;
    return !!refusalOfPassword(safety, this.offParts) || (isPaced && !!refusalOfRateLimit(safety, this.offParts));
  }

  private async askQueue(found: EventOf<'found'>): Promise<Decision> {
    const { attempt, context, hooks } = this;
    const archiveId = archiveIdOfFound(found);
    const needsAdmission = !!archiveId || !!found.is_live || hasOwnPlace(attempt);
    if (context.setup.source || !needsAdmission) return 'fetch';
    const admission = await hooks.admit(archiveId ?? '', !!found.is_live).catch(() => true);
    if (typeof admission === 'boolean') return admission ? 'fetch' : 'duplicate';
    if (!(await isInSight(admission))) return 'fetch';
    this.source = admission;
    return 'copy';
  }

  private async watch(): Promise<void> {
    if (this.isReadingFolder) return;
    this.isReadingFolder = true;
    const askedAt = performance.now();
    const { bytes, changedAt } = await activityIn(this.context.folder);
    this.isReadingFolder = false;
    if (this.hasEnded) return;
    // The time that a download waited for its disk is no stall of the site.
    const wasDiskHung = performance.now() - askedAt > HUNG_DISK_MS;
    if (wasDiskHung || this.releasing || changedAt !== this.lastSeen.changedAt) this.stallTimer.noteActivity();
    if (this.stage === 'recording' && changedAt !== this.lastSeen.changedAt) this.recordedUntil = Date.now() / 1000;
    this.lastSeen.changedAt = changedAt;
    // ffmpeg reports no progress, but its file grows.
    if (this.stage === 'recording' || (this.stage === 'downloading' && this.lastSeen.bytes <= 0)) this.report(bytes);
    else if (Date.now() - this.reportedAt >= REPORT_EVERY_MS && this.stage === 'downloading') this.report();
    if (this.hooks.stop.aborted) this.onAbort();
    if (this.stallTimer.idleSeconds() < this.stallSeconds()) return;
    if (this.stage === 'recording' && !this.interrupt.signal.aborted) {
      this.stallTimer.noteActivity();
      this.interrupt.abort();
    } else this.kill.abort('stall');
  }

  private stallSeconds(): number {
    const { job, mode, options } = this.attempt;
    const seconds = options.stallTimeout * (job === 'list' || this.live ? SLOW_RUN_STALL_FACTOR : 1);
    const missesBroadcast = this.stage === 'recording' && !mode.fromStart;
    return missesBroadcast ? Math.min(seconds, MAX_RECORDING_STALL_SECONDS) : seconds;
  }

  private report(bytesOnDisk?: number): void {
    this.reportedAt = Date.now();
    const figures = bytesOnDisk === undefined ? this.output.figures() : { bytes: bytesOnDisk };
    const title = this.decision === 'collection' ? this.found?.playlist : this.found?.title;
    this.hooks.onProgress({ stage: this.stage, worker: this.context.worker, title, ...figures });
  }
}
