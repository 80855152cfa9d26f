import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { isConfigured, RECIPIENTS } from '../../library/announcements/announcement.ts';
import { sendDue } from '../../library/announcements/sender.ts';

/** For a command that has changed files and is about to exit. Returns a sentence for each server that was not reached. */
export async function tellMediaServers(handle: CoreHandle): Promise<string[]> {
  const core = coreOf(handle);
  const servers = (['jellyfin', 'plex'] as const).filter((server) => isConfigured(core.config, server));
  const { signal } = new AbortController();
  const reasons = await Promise.all(servers.map((server) => sendDue(core, server, signal)));
  return servers.flatMap((server, index) =>
    reasons[index] ? `${RECIPIENTS[server].name} could not be told (${reasons[index]}). The next run tries again.` : [],
  );
}
