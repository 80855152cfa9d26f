import { basename } from 'node:path';

// ffmpeg skips a fragment that it cannot fetch, and still exits with code 0. Only its log tells.

export const isFfmpegDetail = (line: string): boolean => /(?:^|\] |\(Y\/n\): )\[(?:info|verbose)\] /.test(line);

/** What a server said that a stream would come to. */
interface Announcement {
  bytes?: number;
  fragments?: number;
}

/** What one run of yt-dlp said about its transfers, for the files to be checked against. */
export class TransferLog {
  /** By the name of the stream's file. */
  readonly announced = new Map<string, Announcement>();
  readonly ffmpeg = { readPlaylist: false, declaredGaps: 0, skippedFragments: new Set<string>(), shortBodies: 0 };

  get ffmpegLostData(): boolean {
    return this.ffmpeg.skippedFragments.size > this.ffmpeg.declaredGaps || this.ffmpeg.shortBodies > 0;
  }

  noteProgress(progress: { status?: string; filename?: string; total_bytes?: number; fragment_count?: number }): void {
    if (!progress.filename || progress.status === 'finished') return;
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
    if (message.startsWith('Stream ends prematurely')) ffmpeg.shortBodies++;
    if (message.startsWith('Will reconnect at') && ffmpeg.shortBodies > 0) ffmpeg.shortBodies--;
  }
}
