import { countsAgainstAccount } from '../attempt/failure-classes.ts';
import type { Failure, Outcome } from '../attempt/outcome.ts';
import type { Route, WorkerCredentials } from '../attempt/route.ts';
import type { State, StateKey } from '../database/state.ts';
import { stateKey } from '../database/state.ts';
import type { NoticeStore } from '../notices/notice-store.ts';
import type { Clock } from '../utils/time.ts';
import type { Budgets } from './budgets.ts';
import { decideForRoute, isRefusedByProxy, type RouteDecision } from './decisions.ts';
import {
  afterBotCheck,
  afterBotCheckOfProxy,
  afterFailureThroughProxy,
  afterLoginFailure,
  afterRefusedConnection,
  afterSuccess,
  afterUnreachable,
  banAccount,
  countFailure,
  type Health,
  type MemberKind,
  memberStateOf,
  type PoolSettings,
} from './health.ts';
import {
  chooseRoute,
  isFor,
  type PoolView,
  type RouteRetryState,
  type RouteWait,
  usableRoutes,
  waitFor,
} from './routing.ts';
import type { HealthStore } from './store.ts';

const WORKER_CREDENTIALS = stateKey<WorkerCredentials[]>('inventories');
const lastProxyKey = (worker: string): StateKey<string> => stateKey(`proxy ${worker}`);
/** The account of a worker's last success on a site. */
const keptAccountKey = (worker: string, site: string): StateKey<string> => stateKey(`account ${worker} ${site}`);

/** The attempt that an outcome belongs to. `link` tells different links apart. */
export interface RoutedAttempt {
  site: string;
  link: string;
  retryState: RouteRetryState;
}

type HealthRule = (health: Health, now: number, settings: PoolSettings) => Health;

/** Applies the pools' rules to their stored state. */
export class Pools {
  private workers = new Map<string, WorkerCredentials>();

  constructor(
    readonly store: HealthStore,
    readonly budgets: Budgets,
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

  /** `share` is how much of the site's hourly budget the attempt may use. One without it is not counted. */
  route(
    credentials: WorkerCredentials,
    site: string,
    retryState: RouteRetryState,
    random: number,
    share?: number,
  ): Route | null {
    const { worker } = credentials;
    this.workers.set(worker, credentials);
    const choice = {
      kept: this.state.get(keptAccountKey(worker, site)),
      lastProxy: this.lastProxy(worker),
      random,
      hasBudget: (route: Route) => !share || this.budgets.opensAt(site, route, share) <= this.clock(),
    };
    const route = chooseRoute(credentials, site, retryState, this.view(), choice);
    if (route && share) this.budgets.noteStart(site, route);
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
    else if (wait && !retryState.account) this.reportWaiting(site);
    return wait;
  }

  /** When the first usable route has some of that share of the site's hourly budget again. A time in the past means now. */
  budgetOpensAt(site: string, share: number, retryState: RouteRetryState = {}): number {
    if (!this.budgets.perHour(site)) return 0;
    const view = this.view();
    // A command that runs no tasks knows the workers only as the service last saw them.
    if (view.workers.length === 0) view.workers = this.state.get(WORKER_CREDENTIALS) ?? [];
    const routes = view.workers.flatMap((credentials) => usableRoutes(credentials, site, retryState, view));
    return routes.length > 0 ? Math.min(...routes.map((route) => this.budgets.opensAt(site, route, share))) : 0;
  }

  /** Records an outcome against its account and proxy, and says what it means for the task. */
  recordOutcome(outcome: Outcome, attempt: RoutedAttempt): RouteDecision | undefined {
    const { site, retryState } = attempt;
    const { account } = outcome.route;
    if (account && outcome.staleCookies) this.reportExpired(account, site);
    if (['files', 'entries', 'formats'].includes(outcome.kind)) {
      this.recordSuccess(outcome, attempt);
      this.blameEarlierRoute(outcome, attempt);
    }
    if (outcome.kind !== 'failed') return undefined;

    this.recordAccountFailure(outcome.failure, outcome, attempt);
    this.recordProxyFailure(outcome.failure, outcome, attempt);
    const decision = decideForRoute(outcome.failure, outcome.route, site, retryState, this.view());
    if (decision?.hold === 'account') this.reportWaiting(site);
    return decision;
  }

  private recordSuccess({ route, worker, staleCookies }: Outcome, { site }: RoutedAttempt): void {
    const { account, proxy } = route;
    if (proxy) this.apply('proxy', proxy, afterSuccess, { lastWorker: worker });
    if (account) {
      this.apply('account', account, afterSuccess, { lastProxy: proxy, lastWorker: worker });
      this.state.set(keptAccountKey(worker, site), account);
      if (!staleCookies) this.notices.resolve(`expired ${account} ${site}`);
    }
  }

  /** A link that met a bot check has worked by another route, so the check was not meant for the link. */
  private blameEarlierRoute({ route, worker }: Outcome, { site, link, retryState }: RoutedAttempt): void {
    const { botChecks = 0, avoid, avoidProxy } = retryState;
    const mayBanProxy = botChecks > 1 && this.settings.ON_BANNABLE_FAILURE === 'retry_with_new_account';
    if (mayBanProxy && avoidProxy && avoidProxy !== route.proxy)
      this.apply('proxy', avoidProxy, (...given) => afterBotCheckOfProxy(...given, link));
    // Only the second try follows at once. By a later one, the site may have stopped suspecting everybody.
    if (botChecks !== 1 || !avoid || avoid === route.account) return;
    this.apply('account', avoid, (...given) => banAccount(...given, 'a bot check'));
    const credentials = this.workers.get(worker);
    if (route.guest && credentials) this.reportSignedOut(credentials, site);
  }

  private recordAccountFailure(failure: Failure, { route, worker }: Outcome, attempt: RoutedAttempt): void {
    const { account, proxy } = route;
    const { site, link, retryState } = attempt;
    const isBotCheck = failure.class === 'bot_check';
    if (!account || !(isBotCheck || countsAgainstAccount(failure))) return;
    const seen = { lastProxy: proxy, lastWorker: worker };
    if (isBotCheck && retryState.botChecks) {
      this.apply('account', account, countFailure, seen);
      return;
    }
    const rule = isBotCheck ? afterBotCheck : afterLoginFailure;
    this.apply('account', account, (...given) => rule(...given, link), seen);
    if (proxy) this.apply('proxy', proxy, (...given) => afterFailureThroughProxy(...given, { account, link }));
    this.state.set(keptAccountKey(worker, site), undefined);
  }

  private recordProxyFailure(failure: Failure, { route }: Outcome, { link }: RoutedAttempt): void {
    if (!route.proxy || failure.class !== 'proxy') return;
    const rule = isRefusedByProxy(failure) ? afterRefusedConnection : afterUnreachable;
    this.apply('proxy', route.proxy, (...given) => rule(...given, link));
  }

  private apply(kind: MemberKind, name: string, rule: HealthRule, seen: Partial<Health> = {}): void {
    this.store.update(kind, name, (health) => ({ ...rule(health, this.clock(), this.settings), ...seen }));
  }

  private reportAccounts(credentials: WorkerCredentials, site: string, route: Route | null): void {
    const accounts = credentials.accounts.filter(isFor(site));
    for (const { name, expired } of accounts) if (expired.includes(site)) this.reportExpired(name, site);
    if (route?.account) for (const subject of ['guest', 'waiting']) this.notices.resolve(`${subject} ${site}`);
    if (route?.guest) this.reportSignedOut(credentials, site);
  }

  /** Only a ban is reported. Rests come round every hour and are no news. */
  private reportSignedOut({ accounts }: WorkerCredentials, site: string): void {
    const isBanned = (name: string): boolean =>
      memberStateOf(this.store.get('account', name), this.clock(), this.settings, false).state === 'banned';
    if (accounts.filter(isFor(site)).some(({ name }) => isBanned(name))) {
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
