import { oneLine } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';

export interface Subscription {
  id: number;
  url: string;
  mode: string;
  title: string | null;
  paused: number;
  wantsBacklog: number;
  checkedAt: number | null;
  nextCheckAt: number;
  failures: number;
  error: string | null;
}

export interface Checked {
  subscription: Subscription;
  /** How many items were queued, and how many older ones have not been. */
  queued: number;
  backlog: number;
}

export const subscriptionTitle = ({ title, url }: Subscription): string => oneLine(title ?? hidePasswords(url));
