import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { createSignInLink } from '../../src/actions/access/sessions.ts';
import { addToken } from '../../src/actions/access/tokens.ts';
import { WriteRetrier } from '../../src/database/write-retrier.ts';
import { makePrivateFolder } from '../../src/utils/files.ts';
import { serveWeb } from '../../src/web/server.ts';
import { coreIn, silent } from './fixtures.js';
import { finish } from './items.js';
import { freePort } from './proxies.js';

/** Unlike fetch, it sends any header and any path as given, and follows no redirect. */
export async function open(url, { method = 'GET', headers, body, path } = {}) {
  const sent = request(url, { method, headers, agent: false, ...(path && { path }) });
  sent.on('error', () => {}).end(body);
  const [response] = await once(sent, 'response');
  return response;
}

export async function send(url, options) {
  const response = await open(url, options);
  const bytes = await buffer(response);
  const text = String(bytes);
  const json = response.headers['content-type']?.includes('json') && text ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, bytes, text, json };
}

export const cookieOf = (response) => response.headers['set-cookie'][0].split(';')[0];

/** The web front in this process, on the sandbox's queue. Nothing downloads, and `service.lookUp` is the test's own. */
export async function webIn(box, settings, lookUp) {
  const port = await freePort();
  const core = coreIn(box, { WEB_PORT: String(port), ...settings });
  const service = {
    core,
    lookUp,
    log: silent,
    writes: new WriteRetrier(silent),
    scratch: makePrivateFolder(`${box.dir}/scratch`),
    workers: async () => [],
    fleetWarning: () => undefined,
  };
  const stop = new AbortController();
  await new Promise((resolve, reject) => serveWeb(service, stop.signal, resolve).catch(reject));
  box.cleanups.push(() => stop.abort());

  const root = `http://127.0.0.1:${port}`;
  const { token } = addToken(core, 'test');
  const bearer = { authorization: `Bearer ${token}` };
  /** `route` is a method and a path below /api/v1/. A body that is no Buffer is sent as JSON. */
  const api = (route, body, headers) => {
    const [method, path] = route.split(' ');
    const bytes = Buffer.isBuffer(body) ? body : JSON.stringify(body);
    return send(`${root}/api/v1/${path}`, { method, body: bytes, headers: { ...bearer, ...headers } });
  };
  const signIn = async () =>
    cookieOf(await send(`${root}/login${new URL(createSignInLink(core).url).search}`, { method: 'POST' }));
  /** A finished download with this one file. */
  const addItem = (name, content, outcome) =>
    finish(core, `https://example.org/${encodeURIComponent(name)}`, [box.write(`downloads/${name}`, content)], outcome);
  return { core, service, port, root, token, bearer, api, signIn, addItem };
}
