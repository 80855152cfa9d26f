import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { ROOT } from '../support/sandbox.js';

test.for([
  [200, 0],
  [503, 1],
])(
  'when /healthz answers %i, the health check repeats its words and exits with %i',
  async ([status, code], { box }) => {
    const url = box.origin.route('/healthz', (_, response) => response.writeHead(status).end('its words\n'));
    const env = { METRICS_PORT: new URL(url).port };
    const { exited } = box.spawn(process.execPath, [`${ROOT}/container/healthcheck.js`], env);
    expect(await exited).toMatchObject({ code, stdout: 'its words\n' });
  },
);

test("the health check prefers HTTP_PORT to the image's METRICS_PORT, as autodl does", async ({ box }) => {
  const url = box.origin.route('/healthz', (_, response) => response.end('ok\n'));
  const env = { HTTP_PORT: new URL(url).port, METRICS_PORT: 'off' };
  const { exited } = box.spawn(process.execPath, [`${ROOT}/container/healthcheck.js`], env);
  expect(await exited).toMatchObject({ code: 0, stdout: 'ok\n' });
});
