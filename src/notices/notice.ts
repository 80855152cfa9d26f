import type { StorageProblem } from '../attempt/worker-status.ts';
import type { YtdlpNews } from '../attempt/ytdlp-news.ts';

/** Something that the admins should hear of. It is stored as data, and each front words it for itself. */
export type NoticeEvent =
  | YtdlpNews['event']
  | { type: 'storage-paused'; problem: StorageProblem }
  | { type: 'storage-recovered'; pausedByAdmin: boolean }
  | { type: 'site-stopped'; site: string }
  | { type: 'proxies-banned' }
  | { type: 'retention-blocked'; subscriptionId: number; title: string; reason: string }
  | {
      type: 'retention-waits';
      cause: 'restore' | 'clock' | 'backlog';
      limits: { subscriptionId: number; count: number }[];
    }
  /** `recipient` is Jellyfin, Plex, or the name of a setting. */
  | { type: 'announcement-failing' | 'announcements-dropped'; recipient: string; reason: string }
  | { type: 'signed-out'; site: string }
  | { type: 'accounts-unavailable'; site: string }
  | { type: 'cookies-expired'; account: string; site: string }
  | { type: 'cookie-file-unusable'; complaint: string }
  | { type: 'subscription-failing'; subscriptionId: number; title: string; error: string };

export interface Notice {
  id: number;
  at: number;
  event: NoticeEvent;
  /** Whether it reports a condition that still holds. */
  isOngoing: boolean;
}
