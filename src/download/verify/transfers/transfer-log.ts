import { basename } from 'node:path';

// ffmpeg skips a fragment that it cannot fetch, and still exits with code 0. Only its log tells.

export const isFfmpegDetail = (line: string): boolean => /(?:^|\] |\(Y\/n\): )\[(?:info|verbose)\] /.test(line);

/** One is the last segment's own. With two more, ffmpeg has found the playlist unchanged. */
const REQUESTS_OF_IDLE_PLAYLIST = 3;
// A server that compresses media announces the compressed length, which can be a little more than the file's.
const MIN_SHARE_OF_ANNOUNCED = 0.999;

/** What a server said that a stream would come to. */
interface Announcement {
  bytes?: number;
  fragments?: number;
}

/** What one run of yt-dlp said about its transfers, for the files to be checked against. */
export class TransferLog {
  /** By the name of the stream's file. */
  readonly announced = new Map<string, Announcement>();
  readonly ffmpeg = {
    readPlaylist: false,
    declaredGaps: 0,
    skippedFragments: new Set<string>(),
    expiredFragments: 0,
    shortBodies: 0,
  };
  /** What ffmpeg found when it opened the stream. One that is live has no duration. */
  readonly input: { start?: number; isFinite?: boolean } = {};
  private readonly playlist = { hasSegments: false, hasFailed: false, requestsSinceSegment: 0 };
  private isDurationEstimated = false;

  /** Whether an HLS playlist was in order to the last. ffmpeg also ends quietly when one fails or stands still. */
  get playlistEnded(): boolean {
    const { hasSegments, hasFailed, requestsSinceSegment } = this.playlist;
    return hasSegments && !hasFailed && requestsSinceSegment < REQUESTS_OF_IDLE_PLAYLIST;
  }

  get hasFragments(): boolean {
    return [...this.announced.values()].some(({ fragments }) => fragments !== undefined);
  }

  /** The streams that yt-dlp called finished with fewer bytes than their servers had announced. */
  readonly cutShort: { bytes: number; announced: number }[] = [];

  get ffmpegLostData(): boolean {
    const { skippedFragments, expiredFragments, declaredGaps, shortBodies } = this.ffmpeg;
    return skippedFragments.size > declaredGaps || expiredFragments > 0 || shortBodies > 0;
  }

  noteProgress(progress: { status?: string; filename?: string; total_bytes?: number; fragment_count?: number }): void {
    if (!progress.filename) return;
    if (progress.status === 'finished') {
      const [bytes, announced] = [progress.total_bytes, this.announced.get(basename(progress.filename))?.bytes];
      if (bytes && announced && bytes < announced * MIN_SHARE_OF_ANNOUNCED) this.cutShort.push({ bytes, announced });
      return;
    }
    this.announced.set(basename(progress.filename), {
      bytes: progress.total_bytes,
      fragments: progress.fragment_count,
    });
  }

  noteLine(line: string): void {
    const [, source, message = ''] = /\[(hls|dash|https?) @ \w+\] \[\w+\] (.*)/.exec(line) ?? [];
    const { ffmpeg } = this;
    if (source === 'hls' || source === 'dash') ffmpeg.readPlaylist = true;
    if (message.startsWith("Skip ('#EXT-X-GAP")) ffmpeg.declaredGaps++;
    // An HLS segment is tried twice, under its number. A DASH fragment is tried once, and has none.
    if (message.startsWith('Failed to open segment')) ffmpeg.skippedFragments.add(message);
    if (message.startsWith('Failed to open fragment')) ffmpeg.skippedFragments.add(`${ffmpeg.skippedFragments.size}`);
    const [, expired = 0] = /^skipping (\d+) segments ahead/.exec(message) ?? [];
    ffmpeg.expiredFragments += Number(expired);
    if (message.startsWith('Stream ends prematurely')) ffmpeg.shortBodies++;
    if (message.startsWith('Will reconnect at') && ffmpeg.shortBodies > 0) ffmpeg.shortBodies--;
    this.notePlaylist(message);
    this.noteInput(line);
  }

  private notePlaylist(message: string): void {
    const { playlist } = this;
    if (message.startsWith('HLS request for url'))
      Object.assign(playlist, { hasSegments: true, requestsSinceSegment: 0 });
    if (message.startsWith("Opening '")) playlist.requestsSinceSegment++;
    if (message.startsWith('Failed to reload playlist')) playlist.hasFailed = true;
  }

  private noteInput(line: string): void {
    this.isDurationEstimated ||= line.includes('Estimating duration from bitrate');
    const [, duration, start] = /\[info\] {3}Duration: ([\d:.]+|N\/A)(?:, start: (-?[\d.]+))?/.exec(line) ?? [];
    if (duration === undefined || this.input.isFinite !== undefined) return;
    this.input.isFinite = /[1-9]/.test(duration) && !this.isDurationEstimated;
    this.input.start = start === undefined ? undefined : Number(start);
  }
}
