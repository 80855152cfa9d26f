import { UserError } from '../utils/errors.ts';
import { formatAgo, formatSpan } from '../utils/format.ts';
import { banned, type Health, type MemberState, memberStateOf, NEVER, unbanned } from './health.ts';
import type { Pools } from './pools.ts';
import { nextProxy } from './routing.ts';
import type { MemberKind } from './store.ts';

// What an admin sees of accounts and proxies and does to them, in chat and in a terminal alike.

export interface Member extends MemberState {
  /** An account's name, or a proxy's address with its password masked. */
  name: string;
  health: Health;
  sites: string[];
  expired: string[];
  /** The proxy that the next attempt gets. */
  next: boolean;
}

export function listMembers(pools: Pools, kind: MemberKind): Member[] {
  const view = pools.view();
  const members = new Map<string, Member>();
  for (const { worker, accounts, proxies } of view.workers) {
    const next = nextProxy(proxies, pools.lastProxy(worker), view);
    for (const { name, sites, expired } of kind === 'account'
      ? accounts
      : proxies.map((name) => ({ name, sites: [] as string[], expired: [] }))) {
      const health = view[kind](name);
      const rests = accounts.some((other) => other.name !== name && other.sites.some((site) => sites.includes(site)));
      members.set(name, {
        name,
        health,
        sites,
        expired,
        next: kind === 'proxy' && name === next,
        ...memberStateOf(health, view.now, view.settings, rests),
      });
    }
  }
  return [...members.values()];
}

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

/** By name, by number in the list, or for a proxy by `host:port`. */
function findMember(pools: Pools, kind: MemberKind, given: string): Member {
  const members = listMembers(pools, kind);
  const hostOf = (address: string): string => address.replace(/^.*[@/](?=.)|\/$/g, '');
  const alike = members.filter(({ name }) => kind === 'proxy' && hostOf(name) === hostOf(given));
  const member =
    members.find(({ name }) => name === given) ?? (alike.length === 1 ? alike[0] : members[Number(given) - 1]);
  if (!member) throw new UserError(`There is no ${kind} '${given}'. Give its name or its number in the list.`, 1);
  return member;
}

export function banMember(pools: Pools, kind: MemberKind, given: string, reason: string, minutes?: number): string {
  const { name } = findMember(pools, kind, given);
  pools.store.update(kind, name, (health) =>
    banned(health, minutes ? pools.view().now + minutes * 60 : NEVER, reason || 'by an admin'),
  );
  return `Banned ${name}.`;
}

function unbanMember(pools: Pools, kind: MemberKind, given: string): string {
  const { name } = findMember(pools, kind, given);
  pools.store.update(kind, name, unbanned);
  return `${name} is active.`;
}

function resetMembers(pools: Pools, kind: MemberKind, prefix: string): string {
  const members = listMembers(pools, kind).filter(({ name }) => name.startsWith(prefix));
  for (const { name } of members) pools.store.update(kind, name, unbanned);
  return `Reset ${members.length}: bans, rests and runs of failures are cleared.`;
}

export const forgetQuestion = (kind: MemberKind, prefix: string): string =>
  `Forget all counts and bans of every ${kind}${prefix && ` that starts with '${prefix}'`}? Cookie files and settings stay.`;

const forgetMembers = (pools: Pools, kind: MemberKind, prefix: string): string =>
  `Forgot the state of ${pools.store.forget(kind, prefix)}.`;

/** The actions that can bring a member back, after which waiting tasks should look again. */
export const MENDS = { unban: unbanMember, reset: resetMembers, forget: forgetMembers };
