import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config.ts';
import { decideForRoute } from '../../src/pools/decisions.ts';
import {
  afterBotCheck,
  afterFailureThroughProxy,
  afterLoginFailure,
  afterRefusedConnection,
  afterSuccess,
  afterUnreachable,
  banned,
  INITIAL_HEALTH,
  memberStateOf,
  unbanned,
} from '../../src/pools/health.ts';
import { chooseRoute, waitFor } from '../../src/pools/routing.ts';

const settings = loadConfig({});
const SITE = 'a.example';
const MINUTE = 60;
const stateAt = (health, minute, rests = true) => memberStateOf(health, minute * MINUTE, settings, rests).state;
const BANNED = banned(INITIAL_HEALTH, 100, 'test');

function world({ accounts = {}, proxies = {}, now = 0, ...overrides }) {
  const inventory = {
    worker: 'w',
    accounts: Object.keys(accounts).map((name) => ({ name, sites: [SITE], expired: [] })),
    proxies: Object.keys(proxies),
  };
  const view = {
    now,
    settings: { ...settings, ...overrides },
    workers: [inventory],
    account: (name) => accounts[name],
    proxy: (name) => proxies[name],
  };
  return {
    view,
    choose: (retryState = {}, choice = {}, site = SITE) =>
      chooseRoute(inventory, site, retryState, view, { random: 0, ...choice }),
  };
}

test('the timer starts at the first success, and a rest ends by itself', () => {
  const health = afterSuccess(afterSuccess(INITIAL_HEALTH, 100 * MINUTE, settings), 120 * MINUTE, settings);
  expect([stateAt(INITIAL_HEALTH, 999), ...[129, 130, 189, 190, 999].map((minute) => stateAt(health, minute))]).toEqual(
    ['active', 'active', 'resting', 'resting', 'active', 'active'],
  );
  expect(stateAt(afterSuccess(health, 200 * MINUTE, settings), 230)).toBe('resting');
  expect(world({ accounts: { only: health }, now: 140 * MINUTE }).choose()).toEqual({ account: 'only' });
});

test.each([
  ['b', 'active'],
  ['bb', 'banned'],
  ['bsb', 'active'],
  ['ffff', 'active'],
  ['fffff', 'banned'],
  ['ffffsffff', 'active'],
])(
  'an account after %s (bot check, failure, success, each of another link) is %s, and active an hour later',
  (events, state) => {
    const health = [...events].reduce(
      (before, event, index) =>
        ({ s: afterSuccess, b: afterBotCheck, f: afterLoginFailure })[event](before, 0, settings, `link ${index}`),
      INITIAL_HEALTH,
    );
    expect([stateAt(health, 59, false), stateAt(health, 60, false)]).toEqual([state, 'active']);
  },
);

test.each([
  [
    [
      ['a', 0],
      ['a', 1],
      ['a', 2],
      ['b', 3],
    ],
    'active',
  ],
  [
    [
      ['a', 0],
      ['b', 1],
      ['c', 59],
    ],
    'banned',
  ],
  [
    [
      ['a', 0],
      ['b', 1],
      ['c', 60],
    ],
    'active',
  ],
])('a proxy after failures %j is %s', (failures, state) => {
  expect(
    stateAt(
      failures.reduce(
        (health, [account, minute]) =>
          afterFailureThroughProxy(health, minute * MINUTE, settings, { account, link: `link ${minute}` }),
        INITIAL_HEALTH,
      ),
      60,
    ),
  ).toBe(state);
});

test.each([
  ['bot checks', (health) => afterBotCheck(health, 0, settings, 'link')],
  ['login pages', (health) => afterLoginFailure(health, 0, settings, 'link')],
  ['refused connections', (health) => afterRefusedConnection(health, 0, settings, 'link')],
  [
    'failures of all accounts',
    (health, account) => afterFailureThroughProxy(health, 0, settings, { account, link: 'link' }),
  ],
])("one link's %s ban nothing, however many", (_, rule) => {
  expect(stateAt([...'abcdefgh'].reduce(rule, INITIAL_HEALTH), 1)).toBe('active');
});

test('three failures to reach a proxy ban it, and unbanning clears its history', () => {
  const twice = afterUnreachable(afterUnreachable(INITIAL_HEALTH, 0, settings), 0, settings);
  expect(
    [twice, afterUnreachable(twice, 0, settings), afterUnreachable(unbanned(twice), 0, settings)].map((health) =>
      stateAt(health, 1),
    ),
  ).toEqual(['active', 'banned', 'active']);
});

test('a worker keeps its account, proxies take turns, and other sites get no cookies', () => {
  const { choose } = world({
    accounts: { a: INITIAL_HEALTH, b: INITIAL_HEALTH },
    proxies: { p: INITIAL_HEALTH, q: BANNED, r: INITIAL_HEALTH },
  });
  expect([
    choose({}, { kept: 'b' }),
    choose({}, { random: 0.9, lastProxy: 'p' }),
    choose({ avoid: 'b' }, { kept: 'b', lastProxy: 'r' }),
    choose({}, {}, 'other.example'),
  ]).toEqual([
    { account: 'b', proxy: 'p' },
    { account: 'b', proxy: 'r' },
    { account: 'a', proxy: 'p' },
    { proxy: 'p' },
  ]);
});

test.each([
  [{ accounts: { a: BANNED } }, {}, undefined],
  [{ accounts: { a: BANNED } }, { needsAccount: true }, { scope: 'task', until: 100 }],
  [{ accounts: { a: BANNED }, GUEST_FALLBACK: false }, {}, { scope: 'site', until: 100 }],
  [{ accounts: { a: INITIAL_HEALTH }, proxies: { p: BANNED } }, {}, { scope: 'all', until: 100 }],
])('who waits: case %#', (given, retryState, expected) => {
  expect(waitFor(SITE, retryState, world(given).view)).toEqual(expected);
});

test.each([
  ['stop_loop', { task: 'fail', hold: 'stopped' }, { task: 'fail', hold: 'stopped' }],
  ['retry_with_new_account', { task: 'again' }, { task: 'wait', hold: 'short' }],
  ['retry_and_ban_account_only', { task: 'again' }, { task: 'wait', hold: 'short' }],
  ['retry_without_ban', { task: 'again' }, { task: 'wait', hold: 'short' }],
])('%s', (policy, first, second) => {
  const { view } = world({ accounts: { a: INITIAL_HEALTH, b: INITIAL_HEALTH }, ON_BANNABLE_FAILURE: policy });
  const { retryState, ...once } = decideForRoute({ class: 'bot_check' }, { account: 'a', proxy: 'p' }, SITE, {}, view);
  const { retryState: _, ...twice } = decideForRoute(
    { class: 'bot_check' },
    { account: 'b', proxy: 'p' },
    SITE,
    retryState,
    view,
  );
  expect([once, twice]).toEqual([first, second]);
  const checked = [...'ab'].reduce((health, link) => afterBotCheck(health, 0, view.settings, link), INITIAL_HEALTH);
  expect(stateAt(checked, 1)).toBe(policy === 'retry_without_ban' ? 'active' : 'banned');
});

test("what is the video's fault is not tried through others, and a refused login is, once for each account", () => {
  const { view } = world({ accounts: { a: INITIAL_HEALTH, b: INITIAL_HEALTH } });
  for (const name of ['unavailable', 'geo_blocked', 'drm', 'auth_required'])
    expect(decideForRoute({ class: name }, { account: 'a', proxy: 'p' }, SITE, {}, view)).toBeUndefined();
  const login = { class: 'auth_required', blamesAccount: true };
  const { task, retryState } = decideForRoute(login, { account: 'a' }, SITE, {}, view);
  expect([task, decideForRoute(login, { account: 'b' }, SITE, retryState, view)]).toEqual(['again', undefined]);
});

test('whatever has happened, a route is active and never direct, and every wait ends by itself', () => {
  const steps = [
    (health, now) => afterSuccess(health, now, settings),
    (health, now) => (now % 2 ? afterLoginFailure : afterBotCheck)(health, now, settings, `link ${now}`),
    (health, now) => afterUnreachable(health, now, settings),
  ];
  const health = fc
    .array(fc.tuple(fc.constantFrom(...steps), fc.nat(7200)))
    .map((events) =>
      events.sort((a, b) => a[1] - b[1]).reduce((before, [step, now]) => step(before, now), INITIAL_HEALTH),
    );
  const members = (names) => fc.dictionary(fc.constantFrom(...names), health);
  const property = fc.property(
    members('abc'),
    members('pq'),
    fc.integer({ min: 7200, max: 14_000 }),
    fc.boolean(),
    fc.double({ min: 0, max: 0.99, noNaN: true }),
    (accounts, proxies, now, needsAccount, random) => {
      const { choose, view } = world({ accounts, proxies, now });
      const route = choose({ needsAccount }, { random });
      if (route?.account)
        expect(memberStateOf(accounts[route.account], now, settings, Object.keys(accounts).length > 1).state).toBe(
          'active',
        );
      if (route && Object.keys(proxies).length > 0)
        expect(memberStateOf(proxies[route.proxy], now, settings, false).state).toBe('active');
      if (!route)
        expect(waitFor(SITE, { needsAccount }, view).until).toSatisfy(
          (until) => until > now && until <= 7200 + 90 * MINUTE,
        );
      expect(world({ accounts, proxies, now: 7200 + 90 * MINUTE }).choose({ needsAccount })).not.toBeNull();
    },
  );
  fc.assert(property, { seed: 7, numRuns: 500 });
});
