import type { PlaylistPosition } from '../attempt/attempt.ts';
import type { PlacedFile } from '../attempt/outcome.ts';
import type { Picture } from '../attempt/upgrade.ts';

/** A finished download: its files, and what is known about it. It has the id of the task that made it. */
export interface Item {
  id: number;
  url: string;
  site: string;
  /** The site's own id for the video. */
  siteId: string | null;
  mode: string;
  variant: string;
  entryKey: string;
  position: PlaylistPosition;
  kind: 'video' | 'live';
  title: string | null;
  uploader: string | null;
  /** As in 2024-03-15. */
  uploadDate: string | null;
  duration: number | null;
  description: string | null;
  /** Null for sound alone, and for a file that has not been measured. */
  picture: Picture | null;
  /** The better quality that its site listed and did not hand out. */
  withheld: number | null;
  /** With absolute paths, where they are expected now. The first is the video or the audio. */
  files: PlacedFile[];
  bytes: number;
  /** Its files are on a worker's disk that this machine does not see. */
  remote: boolean;
  worker: string | null;
  attempts: number;
  warnings: string[];
  subscriptionId: number | null;
  pinned: boolean;
  finishedAt: number;
}
