import { basename } from 'node:path';
import type { Progress } from '../../attempt/executor.ts';
import type { Failure } from '../../attempt/outcome.ts';
import { isMediaDownload } from '../files/staging.ts';
import { isFfmpegDetail, TransferLog } from '../verify/transfers/transfer-log.ts';
import { cookiesWereRevoked, diagnose } from '../ytdlp/diagnose.ts';
import { type EventKind, type EventOf, parseEvent, type YtdlpEvent } from '../ytdlp/events.ts';

const KEPT_LINES = 80;
const ARIA2C_PROGRESS = /\[#[\da-f]+ ([\d.]+\w+)\/([\d.]+\w+)(?:\(\d+%\))? CN:\d+ DL:([\d.]+\w+)/;

type Figures = Pick<Progress, 'bytes' | 'total' | 'announced' | 'speed' | 'eta'>;

/** Everything that one run of yt-dlp said. */
export class RunOutput {
  readonly lines: string[] = [];
  readonly errors: string[] = [];
  readonly warnings: string[] = [];
  readonly transfers = new TransferLog();
  /** Whether a server said how long the file would be, which yt-dlp then holds it to. */
  lengthAnnounced = false;
  private readonly reports: YtdlpEvent[] = [];
  private readonly streams = new Map<string, { bytes: number; total: number; stated: number; speed: number }>();
  private httpStatus: string | undefined;
  private inTraceback = false;

  /** Takes one line of output, and returns the report that it amounts to, if any. */
  read(line: string): YtdlpEvent | undefined {
    const report = parseEvent(line) ?? aria2cEvent(line);
    if (report?.kind === 'progress') this.count(report.data);
    else if (report) this.reports.push(report);
    else this.note(line);
    return report;
  }

  all<Kind extends EventKind>(kind: Kind): EventOf<Kind>[] {
    return this.reports.filter((report) => report.kind === kind).map((report) => report.data as EventOf<Kind>);
  }

  get history(): readonly YtdlpEvent[] {
    return this.reports;
  }

  /** Video and audio each count from zero; these are their sums. */
  figures(): Figures {
    const streams = [...this.streams.values()];
    const bytes = streams.reduce((sum, stream) => sum + stream.bytes, 0);
    const chosen = this.reports.findLast((report) => report.kind === 'chosen')?.data;
    const streamsToCome = (chosen?.format_id?.split('+').length ?? 1) > streams.length;
    const announced = streamsToCome ? (chosen?.filesize ?? chosen?.filesize_approx ?? 0) : 0;
    const total =
      Math.max(
        streams.reduce((sum, stream) => sum + stream.total, 0),
        announced,
      ) || undefined;
    const stated = streams.reduce((sum, stream) => sum + stream.stated, 0);
    const speed = streams.reduce((sum, stream) => sum + stream.speed, 0) || undefined;
    return {
      bytes,
      total,
      announced: Math.max(stated, (streamsToCome && chosen?.filesize) || 0) || undefined,
      speed,
      eta: total && speed ? Math.max(total - bytes, 0) / speed : undefined,
    };
  }

  /** Why the run failed. */
  failure(exitCode: number | undefined): Failure {
    // aria2c prints the HTTP status on standard output and leaves yt-dlp only its exit code.
    const errors = this.errors.map((error) =>
      this.httpStatus && /aria2c exited/.test(error)
        ? `unable to download video data: HTTP Error ${this.httpStatus}`
        : error,
    );
    // Once formats are chosen, the extraction has worked, and its warnings explain nothing.
    const warnings = this.all('chosen').length > 0 ? [] : this.warnings;
    const silent =
      exitCode === undefined
        ? 'It was killed, perhaps for lack of memory'
        : `It exited with code ${exitCode} and gave no reason`;
    return diagnose({ errors, warnings }, this.all('found')[0]?.title) ?? { class: 'unknown', message: silent };
  }

  get staleCookies(): boolean {
    return cookiesWereRevoked(this);
  }

  private count(data: EventOf<'progress'>): void {
    const name = data.filename ?? '';
    if (name && !isMediaDownload(basename(name))) return;
    this.transfers.noteProgress(data);
    const finished = data.status === 'finished';
    if (finished) this.streams.delete('');
    else if (data.total_bytes) this.lengthAnnounced = true;
    const total = data.total_bytes ?? data.total_bytes_estimate ?? 0;
    this.streams.set(name, {
      bytes: data.downloaded_bytes ?? (finished ? total : 0),
      total,
      stated: data.total_bytes ?? 0,
      speed: finished ? 0 : (data.speed ?? 0),
    });
  }

  private note(raw: string): void {
    this.transfers.noteLine(raw);
    if (isFfmpegDetail(raw)) return;
    const line = raw
      .replace(/^Download ".*?"\? \(Y\/n\): /, '')
      .replaceAll('\r', '')
      .trimEnd()
      .slice(0, 2000);
    if (line === '' || /^(?:[=-]{20}|FILE: | \*\*\* Download Progress|frame=|size=)/.test(line)) return;
    keep(this.lines, line);
    this.httpStatus = /\bstatus=(\d{3})\b/.exec(line)?.[1] ?? this.httpStatus;
    const endsTraceback = this.inTraceback && !line.startsWith(' ');
    this.inTraceback = line.startsWith('Traceback') || (this.inTraceback && !endsTraceback);
    if (line.startsWith('WARNING:')) keep(this.warnings, line);
    if (this.errors.length < KEPT_LINES && (endsTraceback || /^ERROR:|^\S+: error: /.test(line)))
      this.errors.push(line);
  }
}

/** Of a long output, the first and the last lines are kept. */
function keep(lines: string[], line: string): void {
  lines.push(line);
  if (lines.length > KEPT_LINES) lines.splice(KEPT_LINES / 4, 1);
}

function aria2cEvent(line: string): YtdlpEvent | undefined {
  const [bytes, total, speed] = ARIA2C_PROGRESS.exec(line)?.slice(1).map(aria2cBytes) ?? [];
  return bytes === undefined
    ? undefined
    : { kind: 'progress', data: { downloaded_bytes: bytes, total_bytes: total, speed } };
}

const aria2cBytes = (text: string): number =>
  Math.round(Number.parseFloat(text) * 1024 ** ' KMGT'.indexOf(/[KMGT]/.exec(text)?.[0] ?? ' '));
