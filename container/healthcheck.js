// The container's health check. It prints the answer of /healthz, which `docker inspect` then shows.
import { isIPv6 } from 'node:net';

const { HTTP_PORT, METRICS_PORT, HTTP_HOST } = process.env;
// As in autodl, the earlier name wins.
const port = HTTP_PORT || METRICS_PORT || '';

if (/^(?:off|0|)$/i.test(port)) {
  console.log('METRICS_PORT is off, so nothing is checked.');
  process.exit(0);
}

const host = !HTTP_HOST || ['0.0.0.0', '::'].includes(HTTP_HOST) ? '127.0.0.1' : HTTP_HOST;
try {
  const response = await fetch(`http://${isIPv6(host) ? `[${host}]` : host}:${port}/healthz`);
  console.log((await response.text()).trim());
  process.exit(response.ok ? 0 : 1);
} catch (error) {
  console.log(`autodl does not answer (${error.cause?.code ?? error.message}).`);
  process.exit(1);
}
