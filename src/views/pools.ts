import type { MemberChange } from '../actions/pools.ts';
import type { MemberKind } from '../pools/health.ts';
import { NEVER } from '../pools/health.ts';
import type { Member } from '../pools/members.ts';
import { formatAgo, formatSpan } from '../utils/format.ts';

/** "resting, active in 25m". */
export function describeMemberState({ state, until, health, next, sites, expired }: Member, now: number): string {
  if (until === undefined)
    return `active${next ? ', next' : ''}${sites.length === 0 && expired.length > 0 ? ', but its cookies have expired' : ''}`;
  const end = until >= NEVER ? 'until it is unbanned' : `active in ${formatSpan(until - now)}`;
  return state === 'banned' ? `banned (${health.banReason}), ${end}` : `resting, ${end}`;
}

export function describeRecord({ health, sites }: Member, now: number): string[] {
  const last = [health.lastProxy && `through ${health.lastProxy}`, health.lastWorker && `on ${health.lastWorker}`]
    .filter(Boolean)
    .join(' ');
  return [
    sites.length > 0
      ? `for ${sites.slice(0, 5).join(', ')}${sites.length > 5 ? ` and ${sites.length - 5} more` : ''}`
      : '',
    `${health.successes} succeeded (last: ${formatAgo(health.lastSuccess ?? null, now)}), ${health.failures} failed (last: ${formatAgo(health.lastFailure ?? null, now)})`,
    last && `last used ${last}`,
  ].filter(Boolean);
}

export const forgetQuestion = (kind: MemberKind, prefix: string): string =>
  `Forget all counts and bans of every ${kind}${prefix && ` that starts with '${prefix}'`}? Cookie files and settings stay.`;

export function describeMemberChange(change: MemberChange): string {
  switch (change.verb) {
    case 'ban':
      return `Banned ${change.name}.`;
    case 'unban':
      return `${change.name} is active.`;
    case 'reset':
      return `Reset ${change.count}: bans, rests and runs of failures are cleared.`;
    case 'forget':
      return `Forgot the state of ${change.count}.`;
  }
}

export function memberJson(kind: MemberKind, { name, state, until, sites, next, health }: Member): object {
  const { streak, blamedBy, activeSince, bannedUntil, ...record } = health;
  const identity = kind === 'account' ? { name, state, sites } : { url: name, state, next };
  return { ...identity, until, ...record };
}
