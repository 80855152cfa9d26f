import { expect } from 'vitest';
import { fetchBytes, proxyAgent } from '../../src/utils/http.ts';
import { test } from '../support/fixtures.js';
import { httpProxy, socksProxy } from '../support/proxies.js';

const LIMITS = { maxBytes: 1000, seconds: 30 };

test.for([httpProxy, socksProxy])('a fetch and its redirect go through %o', async (startProxy, { box }) => {
  const proxy = box.own(await startProxy());
  const location = box.origin.file('/file', 'content', { site: 2 });
  const url = box.origin.route('/moved', (_, response) => response.writeHead(302, { location }).end());
  expect(String(await fetchBytes(url, { ...LIMITS, agent: await proxyAgent(proxy.url) }))).toBe('content');
  expect(box.origin.requests.map(({ from }) => from)).toEqual([proxy.exit, proxy.exit]);
});

test('a body past the limit is refused', async ({ box }) => {
  await expect(fetchBytes(box.origin.file('/file', 'x'.repeat(1001)), LIMITS)).rejects.toThrow(/over limit/);
});

test('the program gives each address of a host seconds to connect', async ({ box }) => {
  const preload = box.write(
    'report.cjs',
    "process.on('exit', () => require('fs').writeSync(2, String(require('net').getDefaultAutoSelectFamilyAttemptTimeout())));",
  );
  const { stderr } = await box.cli(['--version'], { NODE_OPTIONS: `--require ${preload}` });
  expect(Number(stderr)).toBeGreaterThan(3000);
});
