import { createServer } from 'node:http';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Outcome } from '../attempt/outcome.ts';
import type { Core } from '../core.ts';
import { listMembers } from '../pools/members.ts';
import { pauseReasons } from '../queue/pause.ts';
import { messageOf } from '../utils/errors.ts';
import { listen } from '../utils/listen.ts';
import { aborted } from '../utils/time.ts';
import type { Part } from './parts.ts';

export interface Watched {
  /** A worker has none. */
  core?: Core;
  capacity(): number;
  healthProblem(): string | undefined;
}

export interface Metrics {
  count(outcome: Outcome, seconds: number): void;
  /** Keeps the port open until the service stops. */
  serve: Part;
}

/** Serves /healthz and /metrics. */
export async function startMetricsServer(
  variable: string,
  host: string,
  port: number,
  watched: Watched,
): Promise<Metrics> {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const outcomes = new Counter({
    name: 'autodl_outcomes_total',
    help: 'Attempts by outcome and failure class',
    labelNames: ['outcome', 'class'],
    registers,
  });
  const bytes = new Counter({ name: 'autodl_downloaded_bytes_total', help: 'Bytes in finished files', registers });
  const durations = new Histogram({
    name: 'autodl_attempt_duration_seconds',
    help: 'How long attempts took',
    buckets: [0.25, 1, 5, 15, 60, 300, 1800, 7200],
    registers,
  });
  addGauges(registry, watched);

  const respond = async (path: string | undefined): Promise<[status: number, body: string, type?: string]> => {
    if (path === '/metrics') return [200, await registry.metrics(), registry.contentType];
    if (path !== '/healthz') return [404, 'Not found\n'];
    const healthProblem = watched.healthProblem();
    return [healthProblem ? 503 : 200, `${healthProblem ?? 'ok'}\n`];
  };
  const server = createServer(async (request, response) => {
    const [status, body, type = 'text/plain'] = await respond(request.url?.split('?')[0]).catch(
      (error) => [503, `${messageOf(error)}\n`] as const,
    );
    response.writeHead(status, { 'content-type': type }).end(body);
  });
  await listen(server, variable, port, host);
  return {
    count(outcome, seconds) {
      outcomes.inc({ outcome: outcome.kind, class: outcome.kind === 'failed' ? outcome.failure.class : 'none' });
      durations.observe(seconds);
      if (outcome.kind === 'files') bytes.inc(outcome.files.reduce((sum, file) => sum + file.bytes, 0));
    },
    serve: (signal) => aborted(signal).then(() => server.close().closeAllConnections()),
  };
}

function addGauges(registry: Registry, { core, capacity }: Watched): void {
  const gauge = (
    name: string,
    help: string,
    labelNames: string[],
    read: () => [labels: string[], value: number][],
  ): void => {
    const metric: Gauge = new Gauge({ name: `autodl_${name}`, help, labelNames, registers: [registry], collect });
    function collect(): void {
      metric.reset();
      for (const [labels, value] of read()) metric.labels(...labels).set(value);
    }
  };
  gauge('slots', 'Attempts that can run at once', [], () => [[[], capacity()]]);
  if (!core) return;
  gauge('tasks', 'Tasks by status', ['status'], () =>
    Object.entries(core.queries.counts()).map(([status, count]) => [[status], count]),
  );
  gauge('paused', 'Whether the queue is paused', [], () => [[[], Number(pauseReasons(core).length > 0)]]);
  gauge('site_holds', 'Sites that are held', ['site', 'reason'], () =>
    core.sites.held(core.clock()).map(({ name, holdKind }) => [[name, holdKind ?? ''], 1]),
  );
  gauge('pool_members', 'Accounts and proxies by state', ['pool', 'state'], () =>
    (['account', 'proxy'] as const).flatMap((pool) => {
      const members = listMembers(core.pools, pool);
      return ['active', 'resting', 'banned'].map((state): [string[], number] => [
        [pool, state],
        members.filter((member) => member.state === state).length,
      ]);
    }),
  );
}
