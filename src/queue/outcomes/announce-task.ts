import { randomUUID } from 'node:crypto';
import type { Core } from '../../core.ts';
import { announce, announceChanged, MEDIA_SERVERS, reportDropped } from '../../library/announcements/announce.ts';
import { configuredRecipients, isConfigured, type WebhookEvent } from '../../library/announcements/announcement.ts';
import type { Item } from '../../library/item.ts';
import { hidePasswords } from '../../utils/redact.ts';
import type { Task } from '../tasks/task.ts';

// The system refuses to start a program whose environment is too large.
const MAX_VARIABLE_LENGTH = 4000;

/** Stores what other programs are to be told of a task that has ended. Runs in the transaction that ends it. */
export function announceTask(core: Core, task: Task): void {
  const hasEnded = task.status === 'completed' || task.status === 'failed';
  const isHeard = configuredRecipients(core.config).length > 0;
  if (!hasEnded || !isHeard) return;
  const hasUpgraded = task.status === 'completed' && task.kind === 'video';
  const item = core.items.get((hasUpgraded && task.upgradeOf) || task.id);
  announce(core, 'webhook', webhookEvent(task, item, core.clock()));
  const path = item?.files[0]?.path;
  if (!item || !path) return;
  if (item.remote) {
    const reason = `the files are on the disk of ${item.worker}, which this machine does not see`;
    for (const recipient of [...MEDIA_SERVERS, 'program'] as const)
      if (isConfigured(core.config, recipient)) reportDropped(core, recipient, reason, 'remote');
    return;
  }
  announceChanged(core, path);
  announce(core, 'program', { path, env: programEnvironment(item) });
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
