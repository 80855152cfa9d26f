import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { createDownloadLink, offerDownloadLink } from '../../src/actions/access/download-links.ts';
import { feedAddress } from '../../src/actions/access/podcasts.ts';
import { createSignInLink } from '../../src/actions/access/sessions.ts';
import { createApp } from '../../src/web/app.ts';
import { test } from '../support/fixtures.js';
import { cookieOf, send, webIn } from '../support/web.js';

const DAY = 86_400;
const statusOf = async (url: string, options?: object) => (await send(url, options)).status;
const guess = (url: string, password: string) => send(url, { method: 'POST', body: `password=${password}` });

test('every route refuses a request without a valid secret, and each secret opens only its own routes', async ({
  box,
}) => {
  const { core, service, root, addItem } = await webIn(box);
  addItem('song.mp3', 'sound', { options: { mode: { audio: 'mp3' } } });
  const secretIn = ({ url }: { url: string }) => /[\da-f]{48}/.exec(url)?.[0];
  const secrets = {
    '/nothing/': 'f'.repeat(48),
    '/feeds/': secretIn(feedAddress(core, 'audio')),
    '/download/': secretIn(createDownloadLink(core, 1)),
    '/login': secretIn(createSignInLink(core)),
  };
  const { routes } = createApp(service, new AbortController().signal);
  expect(routes.length).toBeGreaterThan(70);

  const answers = new Map<string, number>();
  for (const [own, secret] of Object.entries(secrets)) {
    const headers =
      own === '/nothing/'
        ? {}
        : { authorization: `Bearer ${secret}`, cookie: `autodl_session_${core.config.WEB_PORT}=${secret}` };
    for (const { method, path } of routes.filter((route) => !route.path.startsWith(own))) {
      const address = path
        .replace(/:(?:secret|token)/, `${secret}`)
        .replace(/:\w+/g, '1')
        .replace('*', 'app.js');
      const status = await statusOf(root + address, { method: method === 'ALL' ? 'GET' : method, headers });
      answers.set(`${method} ${path} with the secret of ${own}`, status);
    }
  }
  expect([...answers].filter(([, status]) => status !== 401)).toEqual([]);
});

test('a sign-in link survives previews, and then works once', async ({ box }) => {
  const { core, root } = await webIn(box);
  const { url } = createSignInLink(core);
  for (const method of ['HEAD', 'GET']) expect((await send(url, { method })).headers['set-cookie']).toBeUndefined();

  const entered = await send(url, { method: 'POST' });
  expect(entered.headers['set-cookie'][0]).toMatch(/HttpOnly; SameSite=Lax/);
  expect(await statusOf(`${root}/api/v1/status`, { headers: { cookie: cookieOf(entered) } })).toBe(200);
  expect(await statusOf(url, { method: 'POST' })).toBe(401);
});

test('a sign-in link expires after 15 minutes', async ({ box }) => {
  const { core } = await webIn(box);
  const { url } = createSignInLink(core);
  core.time.now += 15 * 60;
  expect(await send(url, { method: 'POST' })).toMatchObject({ status: 401, text: expect.stringContaining('expired') });
});

test('a session lasts while it is used, and ends after 30 idle days', async ({ box }) => {
  const { core, root, signIn } = await webIn(box);
  const cookie = await signIn();
  const statuses = [];
  for (const days of [29, 29, 30]) {
    core.time.now += days * DAY;
    statuses.push(await statusOf(`${root}/api/v1/status`, { headers: { cookie } }));
  }
  expect(statuses).toEqual([200, 200, 401]);
});

test('a revoked session or token stops working at once', async ({ box }) => {
  const { root, api, signIn } = await webIn(box);
  const headers = { cookie: await signIn() };
  const { sessions } = (await send(`${root}/api/v1/sessions`, { headers })).json;
  expect(sessions).toMatchObject([{ isCurrent: true }]);
  await api(`DELETE sessions/${sessions[0].id}`);
  await api('DELETE tokens/test');
  expect([await statusOf(`${root}/api/v1/status`, { headers }), (await api('GET status')).status]).toEqual([401, 401]);
});

test('the database holds no token, session or link', async ({ box }) => {
  const { core, token, signIn } = await webIn(box);
  const secrets = [token, (await signIn()).split('=')[1], createSignInLink(core).url.split('=')[1]];
  const stored = [box.database, `${box.database}-wal`].map((path) => readFileSync(path, 'latin1')).join('');
  expect(secrets.filter((secret) => stored.includes(secret))).toEqual([]);
});

test('the password signs in, and keeps what a bookmarklet brought along', async ({ box }) => {
  const { root } = await webIn(box, { WEB_PASSWORD: 'käse & brot' });
  const entered = await guess(`${root}/?url=x`, encodeURIComponent('käse & brot'));
  expect(entered).toMatchObject({ status: 303, headers: { location: './?url=x' } });
  expect(await statusOf(`${root}/api/v1/status`, { headers: { cookie: cookieOf(entered) } })).toBe(200);
});

test('without WEB_PASSWORD, no password signs in', async ({ box }) => {
  const { root } = await webIn(box);
  expect([(await guess(root, '')).status, (await guess(root, 'undefined')).status]).toEqual([401, 401]);
});

test('five wrong passwords block the right one for a minute, but no link', async ({ box }) => {
  const { core, root, signIn } = await webIn(box, { WEB_PASSWORD: 'right' });
  const guesses = await Promise.all(Array.from({ length: 8 }, () => guess(root, 'wrong')));
  expect(guesses.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429, 429, 429]);
  expect(await guess(root, 'right')).toMatchObject({ status: 429, headers: { 'retry-after': '60' } });
  expect(await signIn()).toMatch(/^autodl_session/);
  core.time.now += 60;
  expect((await guess(root, 'right')).status).toBe(303);
});

test.for([
  ['a form of another site', { origin: 'https://other.example', 'sec-fetch-site': 'cross-site' }],
  ['a page on another port', { origin: 'http://127.0.0.1:1', 'sec-fetch-site': 'same-site' }],
  ['another site over plain HTTP', { origin: 'http://other.example' }],
  ['a sandboxed frame', { origin: 'null' }],
  ['a name that was pointed here', { host: 'other.example', 'sec-fetch-site': 'same-origin' }],
])('%s can neither act, read nor sign in', async ([, headers], { box }) => {
  const { root, api, signIn } = await webIn(box, { WEB_PASSWORD: 'right' });
  const withCookie = { ...headers, cookie: await signIn() };
  expect([
    await statusOf(`${root}/api/v1/queue/pause`, { method: 'POST', headers: withCookie }),
    await statusOf(`${root}/api/v1/items`, { headers: withCookie }),
    await statusOf(`${root}/login`, { method: 'POST', headers, body: 'password=right' }),
  ]).toEqual([403, 403, 403]);
  expect((await api('GET status')).json.paused).toBe(false);
});

test('the page may act under the name of PUBLIC_URL, whether or not the proxy passes its path on', async ({ box }) => {
  const { root, signIn } = await webIn(box, { PUBLIC_URL: 'https://home.example/tools/dl/' });
  const headers = { cookie: await signIn(), host: 'home.example', origin: 'https://home.example' };
  for (const prefix of ['', '/tools/dl'])
    expect(await statusOf(`${root}${prefix}/api/v1/queue/pause`, { method: 'POST', headers })).toBe(200);
  expect((await send(`${root}/tools/dl?url=x`)).headers.location).toBe('/tools/dl/?url=x');
});

test('a download link opens its file for a day', async ({ box }) => {
  const { core, addItem } = await webIn(box);
  const { url } = createDownloadLink(core, addItem('Снег "1".mp4', 'film'));
  expect(await send(url)).toMatchObject({
    text: 'film',
    headers: { 'content-disposition': expect.stringContaining("''%D0%A1%D0%BD%D0%B5%D0%B3%20%221%22.mp4") },
  });
  core.time.now += DAY;
  expect(await statusOf(url)).toBe(401);
});

test('chat is offered a download link only when PUBLIC_URL is set', async ({ box }) => {
  const { core, addItem } = await webIn(box);
  const [id, path] = [addItem('a.mp4', 'film'), `${box.downloads}/a.mp4`];
  expect(offerDownloadLink(core, id, path)).toBeUndefined();
  core.config.PUBLIC_URL = 'https://home.example';
  expect(offerDownloadLink(core, id, path)?.url).toMatch(/^https:\/\/home\.example\/download\/\w+\/1\.mp4$/);
});
