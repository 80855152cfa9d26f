import { UserError } from '../utils/errors.ts';
import type { MemberKind } from './health.ts';
import { type Health, type MemberState, memberStateOf } from './health.ts';
import type { Pools } from './pools.ts';
import { nextProxy } from './routing.ts';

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

/** By name, by number in the list, or for a proxy by `host:port`. */
export function findMember(pools: Pools, kind: MemberKind, given: string): Member {
  const members = listMembers(pools, kind);
  const hostOf = (address: string): string => address.replace(/^.*[@/](?=.)|\/$/g, '');
  const alike = members.filter(({ name }) => kind === 'proxy' && hostOf(name) === hostOf(given));
  const member =
    members.find(({ name }) => name === given) ?? (alike.length === 1 ? alike[0] : members[Number(given) - 1]);
  if (!member)
    throw new UserError(`There is no ${kind} '${given}'. Give its name or its number in the list.`, 'not_found');
  return member;
}
