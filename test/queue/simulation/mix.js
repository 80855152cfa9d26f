import { PRIORITY } from '../../../src/queue/tasks/task.ts';

export const DAY = 86_400;

const BAD_KINDS = [
  'rate_limited',
  'rate_limited',
  'bot_check',
  'bot_check',
  'login',
  'gone',
  'dead',
  'folder',
  'blocked',
];
const POLICIES = ['retry_with_new_account', 'retry_and_ban_account_only', 'retry_without_ban'];

/** Mulberry32. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Links, sites, accounts, proxies and a clock. A pool with a bad member always has a good one too. */
export function randomMix(random) {
  const dice = {
    chance: (probability) => random() < probability,
    between: (low, high) => low + Math.floor(random() * (high - low + 1)),
    pick: (choices) => choices[Math.floor(random() * choices.length)],
  };
  const { chance, between, pick } = dice;
  const sites = times(between(1, 3), (index) => randomSite(`site${index}.example`, dice));
  const proxies = times(pick([0, 0, 1, 2, 3]), (index) => ({
    name: `proxy${index}`,
    fault: index === 1 ? pick([undefined, 'dead', 'suspected']) : undefined,
  }));
  const hasLongList = sites[0].quota && chance(0.15);
  const links = [
    ...times(between(2, 6), () => randomLink(pick(sites), proxies, dice)),
    ...times(hasLongList ? 40 : 0, () => ({ site: sites[0], kind: 'good', priority: PRIORITY.list, sentAt: 0 })),
  ];
  const aheadAt = between(0, 60);
  return {
    sites,
    proxies,
    links: links.map((link, index) => ({ ...link, url: `https://${link.site.name}/${index}` })),
    slots: between(1, 4),
    wrongClock: chance(0.2) ? { from: aheadAt, until: aheadAt + between(5, 600), ahead: 30 * DAY } : undefined,
    settings: { ON_BANNABLE_FAILURE: pick(POLICIES), GUEST_FALLBACK: chance(0.7) },
  };
}

function randomSite(name, { chance, between, pick }) {
  const trouble = pick([undefined, undefined, undefined, 'rate_limited', 'bot_check', 'network', 'quota']);
  const from = between(0, 30);
  // A failure on the network is retried for half a minute, unless five tasks meet it.
  const until = from + (trouble === 'network' ? 10 : between(10, 120));
  return {
    name,
    limits: { concurrent: pick([1, 2, 3, Infinity]), gap: pick([0, 0, 5]) },
    spell: trouble && trouble !== 'quota' ? { class: trouble, from, until } : undefined,
    quota: trouble === 'quota' ? { requests: between(1, 3), seconds: 60 } : undefined,
    accounts: times(pick([0, 0, 1, 2, 3]), (index) => ({
      name: `${name} account${index}`,
      isSuspected: index === 1 && chance(0.5),
    })),
  };
}

function randomLink(site, proxies, { chance, between, pick }) {
  const kind = chance(0.27) ? pick(BAD_KINDS) : pick(['good', 'good', 'good', 'good', 'live']);
  return {
    site,
    kind: kind === 'blocked' && proxies.length === 0 ? 'gone' : kind,
    priority: chance(0.3) ? PRIORITY.alone : PRIORITY.list,
    sentAt: chance(0.6) ? 0 : between(1, 200),
  };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
