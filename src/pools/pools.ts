import type { Outcome } from '../attempt/outcome.ts';
import type { Route, WorkerCredentials } from '../attempt/route.ts';
import type { State } from '../database/state.ts';
import type { Notices } from '../notices/notices.ts';
import type { Clock } from '../utils/time.ts';
import {
  afterAccountFailure,
  afterFailureThroughProxy,
  afterSuccess,
  afterUnreachable,
  banProxy,
  memberStateOf,
  type PoolSettings,
} from './health.ts';
import {
  chooseRoute,
  isFor,
  type RouteDecision,
  type RouteRetryState,
  rule,
  type View,
  type Wait,
  waitFor,
} from './routing.ts';
import type { HealthStore } from './store.ts';

/** Applies the pools' rules to their stored state. */
export class Pools {
  private workers = new Map<string, WorkerCredentials>();

  constructor(
    readonly store: HealthStore,
    private readonly state: State,
    private readonly notices: Notices,
    private readonly settings: PoolSettings,
    private readonly clock: Clock,
  ) {}

  /** Tells it which workers there are. True when that, or what they have, differs from the last time. */
  setWorkers(workers: WorkerCredentials[]): boolean {
    this.workers = new Map(workers.map((inventory) => [inventory.worker, inventory]));
    return this.state.set('inventories', workers);
  }

  /** For a program that runs no pool itself: what the service last saw, with this machine's as it is now. */
  recallWorkers(own: WorkerCredentials, inFleet: boolean): void {
    const others = inFleet ? (this.state.get<WorkerCredentials[]>('inventories') ?? []) : [];
    this.workers = new Map([...others, own].map((inventory) => [inventory.worker, inventory]));
  }

  view(): View {
    return {
      now: this.clock(),
      settings: this.settings,
      workers: [...this.workers.values()],
      account: (name) => this.store.get('account', name),
      proxy: (name) => this.store.get('proxy', name),
    };
  }

  lastProxy(worker: string): string | undefined {
    return this.state.get(`proxy ${worker}`);
  }

  route(inventory: WorkerCredentials, site: string, retryState: RouteRetryState): Route | null {
    const { worker } = inventory;
    this.workers.set(worker, inventory);
    const choice = {
      kept: this.state.get<string>(keptKey(worker, site)),
      lastProxy: this.lastProxy(worker),
      random: Math.random(),
    };
    const route = chooseRoute(inventory, site, retryState, this.view(), choice);
    if (route?.proxy) {
      this.state.set(`proxy ${worker}`, route.proxy);
      this.notices.forget('proxies');
    }
    this.reportAccounts(inventory, site, route);
    return route;
  }

  waitFor(site: string, retryState: RouteRetryState): Wait | undefined {
    const wait = waitFor(site, retryState, this.view());
    if (wait?.scope === 'all')
      this.notices.tellOnce('proxies', '⚠️ Every proxy is banned, so downloads wait. See /proxies.');
    else if (wait) this.reportWaiting(site);
    return wait;
  }

  /** Records an outcome against its account and proxy, and says what it means for the task. */
  observe(outcome: Outcome, site: string, retryState: RouteRetryState): RouteDecision | undefined {
    const { account, proxy } = outcome.route;
    const [now, { settings, store }] = [this.clock(), this];
    const seen = { lastProxy: proxy, lastWorker: outcome.worker };
    if (account && outcome.staleCookies) this.reportExpired(account, site);
    if (['files', 'entries', 'formats'].includes(outcome.kind)) {
      if (account) store.update('account', account, (health) => ({ ...afterSuccess(health, now, settings), ...seen }));
      if (account) this.state.set(keptKey(outcome.worker, site), account);
      if (account && !outcome.staleCookies) this.notices.forget(`expired ${account} ${site}`);
      if (proxy)
        store.update('proxy', proxy, (health) => ({
          ...afterSuccess(health, now, settings),
          lastWorker: outcome.worker,
        }));
    }
    if (outcome.kind !== 'failed') return undefined;

    const { failure } = outcome;
    const botCheck = failure.class === 'bot_check';
    if (proxy && failure.class === 'proxy')
      store.update('proxy', proxy, (health) => afterUnreachable(health, now, settings));
    if (account && (botCheck || failure.blamesAccount)) {
      store.update('account', account, (health) => ({
        ...afterAccountFailure(health, now, settings, botCheck),
        ...seen,
      }));
      if (proxy) store.update('proxy', proxy, (health) => afterFailureThroughProxy(health, now, settings, account));
      this.state.set(keptKey(outcome.worker, site), undefined);
    }
    const decision = rule(failure, outcome.route, site, retryState, this.view());
    if (proxy && decision?.banProxy)
      store.update('proxy', proxy, (health) => banProxy(health, now, settings, 'a second bot check for one task'));
    if (decision?.hold === 'account') this.reportWaiting(site);
    return decision;
  }

  private reportAccounts(inventory: WorkerCredentials, site: string, route: Route | null): void {
    const accounts = inventory.accounts.filter(isFor(site));
    for (const { name, expired } of accounts) if (expired.includes(site)) this.reportExpired(name, site);
    if (route?.account) for (const subject of ['guest', 'waiting']) this.notices.forget(`${subject} ${site}`);
    // Rests come round every hour and are no news.
    const isBanned = (name: string): boolean =>
      memberStateOf(this.store.get('account', name), this.clock(), this.settings, false).state === 'banned';
    if (route?.guest && accounts.some(({ name }) => isBanned(name))) {
      this.notices.tellOnce(
        `guest ${site}`,
        `⚠️ No account is available for ${site}, so it goes on signed out. See /accounts.`,
      );
    }
  }

  private reportWaiting(site: string): void {
    this.notices.tellOnce(
      `waiting ${site}`,
      `⚠️ Downloads from ${site} wait until one of its accounts is back. See /accounts.`,
    );
  }

  private reportExpired(account: string, site: string): void {
    const remedy = `Export them again and run: autodl accounts add ${account} <file>`;
    this.notices.tellOnce(
      `expired ${account} ${site}`,
      `⚠️ The cookies of the account ${account} for ${site} have expired. ${remedy}`,
    );
  }
}

const keptKey = (worker: string, site: string): string => `account ${worker} ${site}`;
