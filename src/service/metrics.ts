import type { Config } from '../config.ts';
import type { Metrics, Watched } from './metrics-server.ts';

/** Opens HTTP_PORT, if that is set. */
export async function openMetrics({ HTTP_HOST, HTTP_PORT }: Config, watched: Watched): Promise<Metrics | undefined> {
  return HTTP_PORT
    ? (await import('./metrics-server.ts')).startMetricsServer(HTTP_HOST, HTTP_PORT, watched)
    : undefined;
}
