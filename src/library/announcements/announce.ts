import type { Core } from '../../core.ts';
import { formatCount } from '../../utils/format.ts';
import { isConfigured, type Payloads, RECIPIENTS, type Recipient } from './announcement.ts';
import { MAX_WAITING } from './announcement-store.ts';

export const MEDIA_SERVERS = ['jellyfin', 'plex'] as const;

/** Tells the media servers of a video that is new, or has new sidecars. */
export function announceChanged(core: Core, path: string): void {
  for (const server of MEDIA_SERVERS) announce(core, server, { path, change: 'created' });
}

/** `paths` are the deleted files of one item. A media server looks at the whole folder, so it is told of the first. */
export function announceDeleted(core: Core, [path]: string[]): void {
  if (path) for (const server of MEDIA_SERVERS) announce(core, server, { path, change: 'deleted' });
}

/** Tells the admins once for each cause, until the recipient has been told all that waited. */
export function reportDropped({ notices }: Core, recipient: Recipient, reason: string, cause = 'failed'): void {
  const event = { type: 'announcements-dropped', recipient: RECIPIENTS[recipient].name, reason } as const;
  notices.addOnce(droppedSubject(recipient, cause), event);
}

export const droppedSubject = (recipient: Recipient, cause = 'failed'): string => `dropped ${recipient} ${cause}`;

export function announce<To extends Recipient>(core: Core, recipient: To, payload: Payloads[To]): void {
  if (!isConfigured(core.config, recipient)) return;
  const dropped = core.items.announcements.add(recipient, payload, core.clock());
  if (dropped > 0) reportDropped(core, recipient, `more than ${formatCount(MAX_WAITING)} were waiting`);
}
