import { timerDelay } from '../../../utils/time.ts';
import { type ForkServer, startForkServer } from './fork-server.ts';
import { HOST_LIMITS, Host } from './host.ts';
import { type Runner, RunnerUnavailable, type RunRequest } from './runner.ts';

/** Runs yt-dlp in long-lived hosts, forked from a process that has paid for its start-up once. */
export class WarmRunner implements Runner {
  readonly kind = 'warm';
  private server: Promise<ForkServer> | undefined;
  private readonly idle: { host: Host; timer: NodeJS.Timeout }[] = [];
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
      const rested = this.takeIdle();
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
      return await host.run(request);
    } finally {
      if (host.reusable && !this.retired)
        this.idle.push({ host, timer: setTimeout(() => host.close(), timerDelay(this.idleSeconds)) });
      else {
        host.close();
        await host.closed;
      }
    }
  }

  /** The one used last, so that under a light load the others go idle and exit. */
  private takeIdle(): Host | undefined {
    for (let rested = this.idle.pop(); rested; rested = this.idle.pop()) {
      clearTimeout(rested.timer);
      if (rested.host.reusable) return rested.host;
    }
    return undefined;
  }

  private async stopAll(): Promise<void> {
    clearTimeout(this.serverTimer);
    const { server } = this;
    this.server = undefined;
    for (let host = this.takeIdle(); host; host = this.takeIdle()) host.close();
    await (await server?.catch(() => undefined))?.stop();
  }
}
