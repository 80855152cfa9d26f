import type { Config } from '../../config.ts';

/** A video that has been placed or deleted. */
export interface FileChange {
  path: string;
  change: 'created' | 'deleted';
}

/** What WEBHOOK_URL gets. docs/media-servers.md describes each field. */
export interface WebhookEvent {
  event: 'task.completed' | 'task.failed';
  eventId: string;
  at: string;
  task: Record<string, unknown>;
}

/** What each recipient is told. */
export interface Payloads {
  jellyfin: FileChange;
  plex: FileChange;
  webhook: WebhookEvent;
  program: { path: string; env: Record<string, string> };
}

export type Recipient = keyof Payloads;

export const RECIPIENTS = {
  jellyfin: { name: 'Jellyfin', setting: 'JELLYFIN_URL' },
  plex: { name: 'Plex', setting: 'PLEX_URL' },
  webhook: { name: 'WEBHOOK_URL', setting: 'WEBHOOK_URL' },
  program: { name: 'AFTER_DOWNLOAD', setting: 'AFTER_DOWNLOAD' },
} as const satisfies Record<Recipient, { name: string; setting: keyof Config }>;

export const isConfigured = (config: Config, recipient: Recipient): boolean => !!config[RECIPIENTS[recipient].setting];

export const configuredRecipients = (config: Config): Recipient[] =>
  (Object.keys(RECIPIENTS) as Recipient[]).filter((recipient) => isConfigured(config, recipient));
