import { oneLine } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import type { SubscriptionOptions } from './options/options.ts';

export interface Subscription {
  id: number;
  url: string;
  /** Mode words, the folder and the template among them. */
  mode: string;
  choices: SubscriptionOptions;
  title: string | null;
  paused: boolean;
  /** Null for one that an earlier release made. */
  createdAt: number | null;
  /** Null until a check has worked, and so has recorded what is old. */
  checkedAt: number | null;
  /** When the whole collection was last listed. */
  listedAt: number | null;
  nextCheckAt: number;
  /** When its stored entries are next looked through for some to queue. */
  reviewAt: number | null;
  failures: number;
  error: string | null;
  /** Why its limits delete nothing until an admin agrees. */
  limitWait: LimitWait['cause'] | null;
}

/** It ends by itself at the steady time `until`, if that is set. */
export interface LimitWait {
  cause: 'restore' | 'clock' | 'backlog';
  until: number | null;
}

/** What a check or an edit came to. */
export interface Checked {
  subscription: Subscription;
  queued: number;
  /** Entries that were there before subscribing, and that its options do not ask for. */
  backlog: number;
  /** Entries that will be queued later, because of its delay or MAX_PLAYLIST_VIDEOS. */
  waiting: number;
  /** Entries that a filter has turned down. */
  skipped: number;
  warnings: string[];
}

export const subscriptionTitle = ({ title, url }: Subscription): string => oneLine(title ?? hidePasswords(url));
