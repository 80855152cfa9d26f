import { UserError } from '../utils/errors.ts';
import type { Metrics, Watched } from './metrics-server.ts';
import type { Startup } from './parts.ts';

/** Opens METRICS_PORT, if that is set. */
export async function openMetrics({ config, log }: Startup, watched: Watched): Promise<Metrics | undefined> {
  const { HTTP_HOST, METRICS_PORT, metricsPortVariable } = config;
  if (!METRICS_PORT) return undefined;
  const { startMetricsServer } = await import('./metrics-server.ts');
  try {
    return await startMetricsServer(metricsPortVariable, HTTP_HOST, METRICS_PORT, watched);
  } catch (error) {
    // Unlike HTTP_PORT, this name may be meant for the program that has the port.
    const mayBeAnotherPrograms = error instanceof UserError && metricsPortVariable === 'METRICS_PORT';
    if (!mayBeAnotherPrograms) throw error;
    log.warn(`${error.message} autodl runs without /healthz and /metrics.`);
    return undefined;
  }
}
