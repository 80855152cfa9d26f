import { type Core, coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { Credentials } from '../download/credentials/credentials.ts';
import type { MemberKind } from '../pools/health.ts';
import { banned, NEVER, unbanned } from '../pools/health.ts';
import type { Member } from '../pools/members.ts';
import { findMember, listMembers } from '../pools/members.ts';
import { wakeTasksWaitingForRoute } from '../queue/outcomes/wake-tasks.ts';

export const RESTORE_VERBS = ['unban', 'reset', 'forget'] as const;

export type RestoreVerb = (typeof RESTORE_VERBS)[number];

export type MemberChange = { verb: 'ban' | 'unban'; name: string } | { verb: 'reset' | 'forget'; count: number };

export const poolMembers = (handle: CoreHandle, kind: MemberKind): Member[] => listMembers(coreOf(handle).pools, kind);

/** For a command that runs no dispatcher: reads this machine's accounts. Returns a line for each file that cannot be used. */
export function loadMembers(handle: CoreHandle): string[] {
  const { config, clock, pools } = coreOf(handle);
  const credentials = new Credentials(config, clock);
  pools.recallWorkers(credentials.summary(), !!config.REDIS_URL);
  return credentials.complaints();
}

/** Without `minutes`, until it is unbanned. */
export function banMember(
  handle: CoreHandle,
  kind: MemberKind,
  given: string,
  reason: string,
  minutes?: number,
): MemberChange {
  const { pools, clock } = coreOf(handle);
  const { name } = findMember(pools, kind, given);
  const until = minutes ? clock() + minutes * 60 : NEVER;
  pools.store.update(kind, name, (health) => banned(health, until, reason || 'by an admin'));
  return { verb: 'ban', name };
}

/** `target` names one member for `unban`, and is a prefix of names for the others. */
export function restoreMembers(handle: CoreHandle, kind: MemberKind, verb: RestoreVerb, target: string): MemberChange {
  const core = coreOf(handle);
  const change = applyRestore(core, kind, verb, target);
  wakeTasksWaitingForRoute(core);
  return change;
}

function applyRestore({ pools }: Core, kind: MemberKind, verb: RestoreVerb, target: string): MemberChange {
  if (verb === 'forget') return { verb, count: pools.store.forget(kind, target) };
  if (verb === 'unban') {
    const { name } = findMember(pools, kind, target);
    pools.store.update(kind, name, unbanned);
    return { verb, name };
  }
  const members = listMembers(pools, kind).filter(({ name }) => name.startsWith(target));
  for (const { name } of members) pools.store.update(kind, name, unbanned);
  return { verb, count: members.length };
}
