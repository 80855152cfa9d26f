import { randomUUID } from 'node:crypto';
import type { Core } from '../../core.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { formatCount } from '../../utils/format.ts';
import { hidePasswords } from '../../utils/redact.ts';
import type { Item } from '../item.ts';
import {
  configuredRecipients,
  isConfigured,
  type Payloads,
  RECIPIENTS,
  type Recipient,
  type WebhookEvent,
} from './announcement.ts';
import { MAX_WAITING } from './announcement-store.ts';

const MEDIA_SERVERS = ['jellyfin', 'plex'] as const;
// The system refuses to start a program whose environment is too large.
const MAX_VARIABLE_LENGTH = 4000;

/** Stores what other programs are to be told of a task that has ended. Runs in the transaction that ends it. */
export function announceTask(core: Core, task: Task): void {
  const hasEnded = task.status === 'completed' || task.status === 'failed';
  const isHeard = configuredRecipients(core.config).length > 0;
  if (!hasEnded || !isHeard) return;
  const item = core.items.get(task.id);
  store(core, 'webhook', webhookEvent(task, item, core.clock()));
  const path = item?.files[0]?.path;
  if (!item || !path) return;
  if (item.remote) {
    const reason = `the files are on the disk of ${item.worker}, which this machine does not see`;
    for (const recipient of [...MEDIA_SERVERS, 'program'] as const)
      if (isConfigured(core.config, recipient)) reportDropped(core, recipient, reason, 'remote');
    return;
  }
  announceChanged(core, path);
  store(core, 'program', { path, env: programEnvironment(item) });
}

/** Tells the media servers of a video that is new, or has new sidecars. */
export function announceChanged(core: Core, path: string): void {
  for (const server of MEDIA_SERVERS) store(core, server, { path, change: 'created' });
}

/** `paths` are the deleted files of one item. A media server looks at the whole folder, so it is told of the first. */
export function announceDeleted(core: Core, [path]: string[]): void {
  if (path) for (const server of MEDIA_SERVERS) store(core, server, { path, change: 'deleted' });
}

/** Tells the admins once for each cause, until the recipient has been told all that waited. */
export function reportDropped({ notices }: Core, recipient: Recipient, reason: string, cause = 'failed'): void {
  const event = { type: 'announcements-dropped', recipient: RECIPIENTS[recipient].name, reason } as const;
  notices.addOnce(droppedSubject(recipient, cause), event);
}

export const droppedSubject = (recipient: Recipient, cause = 'failed'): string => `dropped ${recipient} ${cause}`;

function store<To extends Recipient>(core: Core, recipient: To, payload: Payloads[To]): void {
  if (!isConfigured(core.config, recipient)) return;
  const dropped = core.items.announcements.add(recipient, payload, core.clock());
  if (dropped > 0) reportDropped(core, recipient, `more than ${formatCount(MAX_WAITING)} were waiting`);
}

function webhookEvent(task: Task, item: Item | undefined, now: number): WebhookEvent {
  const { id, status, kind, title, site, mode, attempts, warnings, error, duplicateOf, worker } = task;
  return {
    event: status === 'failed' ? 'task.failed' : 'task.completed',
    eventId: randomUUID(),
    at: new Date(now * 1000).toISOString(),
    task: {
      id,
      url: hidePasswords(task.url),
      status,
      kind,
      title,
      files: task.files.map(({ path }) => path),
      site,
      mode,
      attempts,
      warnings,
      error,
      duplicateOf,
      worker,
      subscription: task.subscriptionId,
      uploader: item?.uploader ?? null,
      uploadDate: item?.uploadDate ?? null,
      duration: item?.duration ?? null,
    },
  };
}

function programEnvironment({ id, url, title, uploader, subscriptionId }: Item): Record<string, string> {
  const text = (value: string | number | null): string =>
    String(value ?? '')
      .replaceAll('\0', '')
      .slice(0, MAX_VARIABLE_LENGTH);
  return {
    AUTODL_ID: text(id),
    AUTODL_URL: text(hidePasswords(url)),
    AUTODL_TITLE: text(title),
    AUTODL_UPLOADER: text(uploader),
    AUTODL_SUBSCRIPTION: text(subscriptionId),
  };
}
