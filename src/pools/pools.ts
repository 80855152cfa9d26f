import { countsAgainstAccount } from '../attempt/failure-classes.ts';
import type { Outcome } from '../attempt/outcome.ts';
import type { Route, WorkerCredentials } from '../attempt/route.ts';
import type { State, StateKey } from '../database/state.ts';
import { stateKey } from '../database/state.ts';
import type { NoticeStore } from '../notices/notice-store.ts';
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
  decideForRoute,
  isFor,
  type PoolView,
  type RouteDecision,
  type RouteRetryState,
  type RouteWait,
  waitFor,
} from './routing.ts';
import type { HealthStore } from './store.ts';

const WORKER_CREDENTIALS = stateKey<WorkerCredentials[]>('inventories');
const lastProxyKey = (worker: string): StateKey<string> => stateKey(`proxy ${worker}`);
/** The account of a worker's last success on a site. */
const keptAccountKey = (worker: string, site: string): StateKey<string> => stateKey(`account ${worker} ${site}`);

/** Applies the pools' rules to their stored state. */
export class Pools {
  private workers = new Map<string, WorkerCredentials>();

  constructor(
    readonly store: HealthStore,
    private readonly state: State,
    private readonly notices: NoticeStore,
    private readonly settings: PoolSettings,
    private readonly clock: Clock,
  ) {}

  /** Tells it which workers there are. True when that, or what they have, differs from the last time. */
  setWorkers(workers: WorkerCredentials[]): boolean {
    this.workers = new Map(workers.map((credentials) => [credentials.worker, credentials]));
    return this.state.set(WORKER_CREDENTIALS, workers);
  }

  /** For a program that runs no dispatcher itself: what the service last saw, with this machine's as it is now. */
  recallWorkers(own: WorkerCredentials, inFleet: boolean): void {
    const others = inFleet ? (this.state.get(WORKER_CREDENTIALS) ?? []) : [];
    this.workers = new Map([...others, own].map((credentials) => [credentials.worker, credentials]));
  }

  view(): PoolView {
    return {
      now: this.clock(),
      settings: this.settings,
      workers: [...this.workers.values()],
      account: (name) => this.store.get('account', name),
      proxy: (name) => this.store.get('proxy', name),
    };
  }

  lastProxy(worker: string): string | undefined {
    return this.state.get(lastProxyKey(worker));
  }

  route(credentials: WorkerCredentials, site: string, retryState: RouteRetryState): Route | null {
    const { worker } = credentials;
    this.workers.set(worker, credentials);
    const choice = {
      kept: this.state.get(keptAccountKey(worker, site)),
      lastProxy: this.lastProxy(worker),
      random: Math.random(),
    };
    const route = chooseRoute(credentials, site, retryState, this.view(), choice);
    if (route?.proxy) {
      this.state.set(lastProxyKey(worker), route.proxy);
      this.notices.resolve('proxies');
    }
    this.reportAccounts(credentials, site, route);
    return route;
  }

  waitFor(site: string, retryState: RouteRetryState): RouteWait | undefined {
    const wait = waitFor(site, retryState, this.view());
    if (wait?.scope === 'all') this.notices.addOnce('proxies', { type: 'proxies-banned' });
    else if (wait) this.reportWaiting(site);
    return wait;
  }

  /** Records an outcome against its account and proxy, and says what it means for the task. */
  recordOutcome(outcome: Outcome, site: string, retryState: RouteRetryState): RouteDecision | undefined {
    const { account, proxy } = outcome.route;
    const [now, { settings, store }] = [this.clock(), this];
    const seen = { lastProxy: proxy, lastWorker: outcome.worker };
    if (account && outcome.staleCookies) this.reportExpired(account, site);
    if (['files', 'entries', 'formats'].includes(outcome.kind)) {
      if (account) store.update('account', account, (health) => ({ ...afterSuccess(health, now, settings), ...seen }));
      if (account) this.state.set(keptAccountKey(outcome.worker, site), account);
      if (account && !outcome.staleCookies) this.notices.resolve(`expired ${account} ${site}`);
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
    if (account && (botCheck || countsAgainstAccount(failure))) {
      store.update('account', account, (health) => ({
        ...afterAccountFailure(health, now, settings, botCheck),
        ...seen,
      }));
      if (proxy) store.update('proxy', proxy, (health) => afterFailureThroughProxy(health, now, settings, account));
      this.state.set(keptAccountKey(outcome.worker, site), undefined);
    }
    const decision = decideForRoute(failure, outcome.route, site, retryState, this.view());
    if (proxy && decision?.banProxy)
      store.update('proxy', proxy, (health) => banProxy(health, now, settings, 'a second bot check for one task'));
    if (decision?.hold === 'account') this.reportWaiting(site);
    return decision;
  }

  private reportAccounts(credentials: WorkerCredentials, site: string, route: Route | null): void {
    const accounts = credentials.accounts.filter(isFor(site));
    for (const { name, expired } of accounts) if (expired.includes(site)) this.reportExpired(name, site);
    if (route?.account) for (const subject of ['guest', 'waiting']) this.notices.resolve(`${subject} ${site}`);
    // Rests come round every hour and are no news.
    const isBanned = (name: string): boolean =>
      memberStateOf(this.store.get('account', name), this.clock(), this.settings, false).state === 'banned';
    if (route?.guest && accounts.some(({ name }) => isBanned(name))) {
      this.notices.addOnce(`guest ${site}`, { type: 'signed-out', site });
    }
  }

  private reportWaiting(site: string): void {
    this.notices.addOnce(`waiting ${site}`, { type: 'accounts-unavailable', site });
  }

  private reportExpired(account: string, site: string): void {
    this.notices.addOnce(`expired ${account} ${site}`, { type: 'cookies-expired', account, site });
  }
}
