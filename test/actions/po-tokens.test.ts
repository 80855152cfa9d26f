import { expect } from 'vitest';
import { checkProviders } from '../../src/actions/doctor/po-tokens.ts';
import { test } from '../support/fixtures.js';

const serverPlugin = { name: 'bgutil:http', version: '2.0.2', isAvailable: true };
const script = (isAvailable: boolean) => ({ name: 'bgutil:script-node', version: '2.0.2', isAvailable });

test.for([
  ['has its version', 200, '{"version": "2.0.2"}', 'ok', 'answers'],
  ['has another version', 200, '{"version": "1.3.2"}', 'warn', 'has version 1.3.2, and the plugin has 2.0.2'],
  ['is another program', 200, '<html>', 'warn', "not a provider's"],
  ['fails', 500, '', 'warn', '500'],
] as const)("doctor tells when the plugin's server %s", async ([, code, answer, status, words], { box }) => {
  box.origin.route('/tokens/ping', (_, response) => response.writeHead(code).end(answer));
  const finding = await checkProviders([serverPlugin, script(false)], box.origin.url('/tokens'));
  expect(finding).toMatchObject({ status, detail: expect.stringContaining(words) });
});

test.for([
  ['a server whose plugin is missing', [], 'http://tokens.invalid', 'warn', 'has not loaded'],
  ['a provider that needs no server', [serverPlugin, script(true)], undefined, 'ok', 'has bgutil:script-node'],
  ['a provider that cannot run', [script(false)], undefined, 'warn', 'cannot use bgutil:script-node'],
] as const)('doctor tells of %s', async ([, providers, server, status, words]) => {
  expect(await checkProviders([...providers], server)).toMatchObject({
    status,
    detail: expect.stringContaining(words),
  });
});
