import { countsAgainstAccount } from '../attempt/failure-classes.ts';
import type { Failure, Outcome } from '../attempt/outcome.ts';
import type { Route, WorkerCredentials } from '../attempt/route.ts';
import type { State, StateKey } from '../database/state.ts';
import { stateKey } from '../database/state.ts';
import type { NoticeStore } from '../notices/notice-store.ts';
import type { Clock } from '../utils/time.ts';
import { decideForRoute, isRefusedByProxy, type RouteDecision } from './decisions.ts';
import {
  afterBotCheck,
  afterFailureThroughProxy,
  afterLoginFailure,
  afterRefusedConnection,
  afterSecondBotCheck,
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
  nextProxy,
  type PoolView,
  type RouteRetryState,
  type RouteWait,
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

  route(credentials: WorkerCredentials, site: string, retryState: RouteRetryState, random: number): Route | null {
    const { worker } = credentials;
    this.workers.set(worker, credentials);
    const choice = {
      kept: this.state.get(keptAccountKey(worker, site)),
      lastProxy: this.lastProxy(worker),
      random,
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
  recordOutcome(outcome: Outcome, attempt: RoutedAttempt): RouteDecision | undefined {
    const { site, retryState } = attempt;
    const { account } = outcome.route;
    if (account && outcome.staleCookies) this.reportExpired(account, site);
    if (['files', 'entries', 'formats'].includes(outcome.kind)) this.recordSuccess(outcome, attempt);
    if (outcome.kind !== 'failed') return undefined;

    this.recordAccountFailure(outcome.failure, outcome, attempt);
    this.recordProxyFailure(outcome.failure, outcome, attempt);
    const decision = decideForRoute(outcome.failure, outcome.route, site, retryState, this.view());
    if (decision?.hold === 'account') this.reportWaiting(site);
    return decision;
  }

  private recordSuccess({ route, worker, staleCookies }: Outcome, { site, retryState }: RoutedAttempt): void {
    const { account, proxy } = route;
    if (proxy) this.apply('proxy', proxy, afterSuccess, { lastWorker: worker });
    if (account) {
      this.apply('account', account, afterSuccess, { lastProxy: proxy, lastWorker: worker });
      this.state.set(keptAccountKey(worker, site), account);
      if (!staleCookies) this.notices.resolve(`expired ${account} ${site}`);
    }
    // The link has worked at its very next try, so its bot check was meant for the account that met it.
    const checkedAccount = retryState.botChecks === 1 && retryState.avoid !== account ? retryState.avoid : undefined;
    if (!checkedAccount) return;
    this.apply('account', checkedAccount, (...given) => banAccount(...given, 'a bot check'));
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

  private recordProxyFailure(failure: Failure, { route, worker }: Outcome, { link, retryState }: RoutedAttempt): void {
    const { proxy } = route;
    if (!proxy) return;
    if (failure.class === 'proxy') {
      const rule = isRefusedByProxy(failure) ? afterRefusedConnection : afterUnreachable;
      this.apply('proxy', proxy, (...given) => rule(...given, link));
    }
    const isSecondBotCheck = failure.class === 'bot_check' && retryState.botChecks === 1;
    if (!isSecondBotCheck || this.settings.ON_BANNABLE_FAILURE !== 'retry_with_new_account') return;
    // A ban of the last proxy would stop every site for the sake of one.
    const isLastProxy = nextProxy(this.workers.get(worker)?.proxies ?? [proxy], proxy, this.view()) === proxy;
    if (!isLastProxy) this.apply('proxy', proxy, (...given) => afterSecondBotCheck(...given, link));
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
