import { type AnnouncerOptions, runAnnouncer } from '../library/announcements/announcer.ts';
import { applyDueRetention, watchReplacements, watchTrash } from './keep-library.ts';
import type { Part } from './parts.ts';

/** What the service does for finished downloads. */
export const libraryParts = (options: AnnouncerOptions): Part[] => [
  (signal) => applyDueRetention(options, signal),
  (signal) => watchReplacements(options, signal),
  (signal) => watchTrash(options, signal),
  async (signal) => void (await runAnnouncer(options, signal)),
];

/** Tells other programs of what a command downloads, also when no service runs. What fails stays stored. */
export async function whileAnnouncing<T>(
  options: AnnouncerOptions & { signal: AbortSignal; warn(line: string): void },
  work: () => Promise<T>,
): Promise<T> {
  const finish = new AbortController();
  const announcing = runAnnouncer(options, options.signal, finish.signal);
  try {
    return await work();
  } finally {
    finish.abort();
    for (const complaint of await announcing) options.warn(complaint);
  }
}
