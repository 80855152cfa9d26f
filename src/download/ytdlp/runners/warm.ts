import { timerDelay } from '../../../utils/time.ts';
import { SITE_VARIABLE } from '../../transfer/limits.ts';
import { type ForkServer, startForkServer } from './fork-server.ts';
import { HOST_LIMITS, Host } from './host.ts';
import { type Runner, RunnerUnavailable, type RunRequest } from './runner.ts';

/** Before another host is started, resting ones beyond this many are ended. */
const MAX_IDLE_HOSTS = 4;

/** Runs yt-dlp in long-lived hosts, forked from a process that has paid for its start-up once. */
export class WarmRunner implements Runner {
  readonly kind = 'warm';
  private server: Promise<ForkServer> | undefined;
  private readonly idle: { host: Host; route: string; timer: NodeJS.Timeout }[] = [];
  private serverTimer: NodeJS.Timeout | undefined;
  private busy = 0;
  private retired = false;
  private knownVersion: string | undefined;

  constructor(
    private readonly program: string,
    private readonly idleSeconds: number,
    private readonly limits = HOST_LIMITS,
  ) {}

  run(request: RunRequest): Promise<number | undefined> {
    return this.withServer(async (server) => {
      if (request.kill.aborted) return undefined;
      const rested = this.takeIdle(routeOf(request));
      if (!rested) this.closeIdle(MAX_IDLE_HOSTS);
      try {
        return await this.runOn(rested ?? new Host(server.socket, this.limits), request);
      } catch (error) {
        // A host that died while it rested says nothing about the next one.
        if (rested && error instanceof RunnerUnavailable) return this.run(request);
        throw error;
      }
    });
  }

  async version(): Promise<string> {
    this.knownVersion ??= await this.withServer(async (server) => server.version);
    return this.knownVersion;
  }

  async retire(): Promise<void> {
    this.retired = true;
    if (this.busy === 0) await this.stopAll();
  }

  private async withServer<T>(work: (server: ForkServer) => Promise<T>): Promise<T> {
    this.busy++;
    clearTimeout(this.serverTimer);
    try {
      this.server ??= this.startServer();
      return await work(await this.server);
    } finally {
      if (--this.busy === 0)
        this.serverTimer = setTimeout(() => void this.stopAll(), this.retired ? 0 : timerDelay(this.idleSeconds));
    }
  }

  private startServer(): Promise<ForkServer> {
    const starting = startForkServer(this.program);
    const forget = (): void => {
      if (this.server === starting) this.server = undefined;
    };
    starting.then((server) => server.exited).then(forget, forget);
    return starting;
  }

  private async runOn(host: Host, request: RunRequest): Promise<number | undefined> {
    try {
      const code = await host.run(request);
      // The failure may be due to a revoked token, which an extractor would send again.
      if (code !== 0 && request.account) host.reusable = false;
      return code;
    } finally {
      if (host.reusable && !this.retired)
        this.idle.push({
          host,
          route: routeOf(request),
          timer: setTimeout(() => host.close(), timerDelay(this.idleSeconds)),
        });
      else {
        host.close();
        await host.closed;
      }
    }
  }

  /** The one used last, so that under a light load the others go idle and exit. */
  private takeIdle(route: string): Host | undefined {
    const at = this.idle.findLastIndex((rested) => rested.route === route && rested.host.reusable);
    const [rested] = at < 0 ? [] : this.idle.splice(at, 1);
    clearTimeout(rested?.timer);
    return rested?.host;
  }

  /** Ends the hosts that have rested longest, until `kept` are left. */
  private closeIdle(kept: number): void {
    for (const { host, timer } of this.idle.splice(0, this.idle.length - kept)) {
      clearTimeout(timer);
      host.close();
    }
  }

  private async stopAll(): Promise<void> {
    clearTimeout(this.serverTimer);
    const { server } = this;
    this.server = undefined;
    this.closeIdle(0);
    await (await server?.catch(() => undefined))?.stop();
  }
}

/** Extractors keep tokens in classes and modules, so a host serves one account and one proxy for all its life. */
const routeOf = ({ account, env }: RunRequest): string => JSON.stringify([account, { ...env, [SITE_VARIABLE]: null }]);
