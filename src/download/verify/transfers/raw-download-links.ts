import { linkSync } from 'node:fs';
import { link } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';
import { smallCall } from '../../../utils/disk/disk.ts';
import { sparseNameOf } from '../../files/partial-file.ts';
import { isMediaDownload } from '../../files/staging.ts';
import type { EventOf } from '../../ytdlp/events.ts';

export const RAW_DOWNLOAD = /^original\d+\./;

/**
 * Keeps a second name for each stream that is fetched in one piece, so that it can be verified as it arrived.
 * ffmpeg turns a file that was cut short into a well-formed shorter one, and yt-dlp then deletes the evidence.
 */
export class RawDownloadLinks {
  private readonly seen = new Set<string>();

  constructor(private readonly folder: string) {}

  watch({ filename, total_bytes_estimate: estimate, fragment_count: fragments }: EventOf<'progress'>): void {
    const name = basename(filename ?? '');
    if (!isMediaDownload(name) || this.seen.has(name)) return;
    const target = `original${this.seen.size}${extname(name)}`;
    this.seen.add(name);
    const isFragmented = !!(estimate || fragments);
    if (isFragmented) return;
    this.link(`${name}.part`, target)
      .catch(() => this.link(sparseNameOf(name), target))
      .catch(() => this.link(name, target))
      // The disk may have no hard links. The finished file is still verified.
      .catch(() => {});
  }

  private link(source: string, target: string): Promise<void> {
    const [from, to] = [join(this.folder, source), join(this.folder, target)];
    return smallCall(
      from,
      () => linkSync(from, to),
      () => link(from, to),
    );
  }
}
