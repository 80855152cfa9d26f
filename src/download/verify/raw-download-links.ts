import { linkSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { isMediaDownload } from '../files/staging.ts';
import type { EventOf } from '../ytdlp/events.ts';

export const RAW_DOWNLOAD = /^original\d+\./;

/**
 * Keeps a second name for each download whose length no server announced, so that it can be verified as it arrived.
 * ffmpeg turns a file that was cut short into a well-formed shorter one, and yt-dlp then deletes the evidence.
 */
export class RawDownloadLinks {
  private readonly settled = new Set<string>();

  constructor(private readonly folder: string) {}

  watch({ filename, status, total_bytes: total, total_bytes_estimate: estimate }: EventOf<'progress'>): void {
    const name = basename(filename ?? '');
    if (!isMediaDownload(name) || this.settled.has(name)) return;
    const isAnnounced = status !== 'finished' && !!(total || estimate);
    if (
      isAnnounced ||
      [`${name}.part`, name].some((source) => this.link(source, `original${this.settled.size}${extname(name)}`))
    )
      this.settled.add(name);
  }

  private link(source: string, target: string): boolean {
    try {
      linkSync(join(this.folder, source), join(this.folder, target));
      return true;
    } catch {
      return false;
    }
  }
}
