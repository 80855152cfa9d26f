import type { CopySource } from '../attempt/admission.ts';
import type { Withheld } from '../attempt/upgrade.ts';
import type { RecordedFile } from './files/recovery/assemble.ts';
import type { TransferLog } from './verify/transfers/transfer-log.ts';
import type { Extra } from './ytdlp/arguments.ts';
import type { EventOf } from './ytdlp/events.ts';

/** What fetching hands to the later stages: files in a work folder, and facts about them. */
export interface Fetched {
  kind: 'fetched';
  /** The work folder. Chapters and sidecars lie in it under the names in `WORK_FILES` and yt-dlp's templates. */
  folder: string;
  /** The path of the video or the sound. */
  media: string;
  /** Set when the media was not downloaded, but taken from this file, which has been verified. */
  copyOf?: CopySource;
  /** What the site says about the video. */
  video: EventOf<'done'>;
  /** The length that the media should have, by what the site says. */
  seconds?: number;
  archiveId?: string;
  /** The text of each field in the name templates, by its expression. */
  nameFields: Record<string, string>;
  live: boolean;
  recording?: Recording;
  /** After a shutdown: the time, in milliseconds, at which work on a recording is given up. */
  finishBy?: number;
  /** The whole video was fetched, and a clip has still to be cut from it. */
  cutLocally: boolean;
  /** Whether a server said how long the file would be. */
  lengthAnnounced: boolean;
  transfers: TransferLog;
  omissions: Omissions;
}

/** How a live stream was recorded. Its parts lie in the work folder. */
interface Recording {
  /** What follows the media, and could not be joined to it. */
  laterFiles: RecordedFile[];
  warnings: string[];
  /** Set when the broadcast may still go on. */
  endedBy?: 'fault';
}

/** What the fetch did not get. */
export interface Omissions {
  /** Extras that failed and were left out. Finishing adds those that fail there. */
  dropped: Set<Extra>;
  isPreview: boolean;
  /** Its playlist goes on, but yt-dlp did not know it for a live stream. */
  isPieceOfStream: boolean;
  /** With the height that its picture would have had. */
  withheld?: Withheld & { height: number };
  /** The site named a thumbnail, and none arrived. */
  lacksThumbnail: boolean;
  /** Languages for which the site has no track. Undefined when the plugin did not say. */
  missingSubtitles?: string[];
  failedSubtitles: { language: string; reason: string }[];
  hasSponsorBlock: boolean;
  /** What the one file of a post lacks, as warnings. */
  ofPost: string[];
}
