import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { createSignInLink } from '../../src/actions/access/sessions.ts';
import { test } from '../support/fixtures.js';
import { freePort } from '../support/proxies.js';
import { until } from '../support/sandbox.js';
import { cookieOf, open, send, webIn } from '../support/web.js';

const HAS_NGINX = spawnSync('nginx', ['-v']).status === 0;

test('autodl web needs no token, prints a link that signs in, downloads, and logs no secret', async ({ box }) => {
  const env = { WEB_PORT: String(await freePort()), WEB_PASSWORD: 'open-sesame', LOG_LEVEL: 'trace' };
  const service = box.start(['web'], env);
  const [link, root] = await until(
    () => /(http:\S+)\/login\?key=\w+/.exec(service.stdout),
    () => service.stdout + service.stderr,
  );
  const headers = { cookie: cookieOf(await send(link, { method: 'POST' })) };
  await send(`${root}/api/v1/tasks`, {
    method: 'POST',
    headers,
    body: JSON.stringify({ text: box.origin.video('one') }),
  });
  await box.reaches('completed');

  const { token } = await box.json(['tokens', 'add', 'phone']);
  const [{ filename }] = (await send(`${root}/metube/${token}/history`)).json.done;
  expect((await send(`${root}/api/v1/items/1/files/0`, { headers })).bytes).toEqual(box.read(filename));
  // A command without the service's settings knows its address.
  expect((await send((await box.json(['feed', 'audio'])).url)).status).toBe(200);

  await send(root, { method: 'POST', body: 'password=open-sesame!' });
  const events = await open(`${root}/api/v1/events`, { headers });
  events.on('error', () => {});
  expect((await service.stop()).code).toBe(0);
  const log = readFileSync(`${box.dir}/data/logs/autodl.log`, 'utf8');
  expect(log).toContain('wrong password');
  expect(log).not.toMatch(/[\da-f]{48}|open-sesame/);
});

test('the bot and the page share one queue, and /web gives a link in private chats only', async ({ box }) => {
  const port = await freePort();
  await box.bot({ WEB_PORT: String(port) });
  const inGroup = await box.say('/web', /private chat/, { chat: -100 });
  expect(inGroup.text).not.toContain('http');

  const [link] = /http\S+/.exec((await box.say('/web', /login/)).text);
  const headers = { cookie: cookieOf(await send(link, { method: 'POST' })) };
  await box.say('/pause', /Paused/);
  expect((await send(`http://127.0.0.1:${port}/api/v1/status`, { headers })).json.paused).toBe(true);
});

test.runIf(HAS_NGINX).for([
  ['takes the path off', '/'],
  ['passes the path on', ''],
])('it works under a sub-path of an nginx that %s', async ([, slash], { box }) => {
  const port = await freePort();
  const base = `http://127.0.0.1:${port}/dl`;
  const { core, root, addItem } = await webIn(box, { PUBLIC_URL: base });
  await startNginx(box, port, `location /dl/ { proxy_pass ${root}${slash}; }`);
  addItem('a.mp3', 'the sound', { options: { mode: { audio: 'mp3' } } });

  const { url } = createSignInLink(core);
  const origin = new URL(base).origin;
  const entered = await send(url, { method: 'POST', headers: { origin } });
  expect(new URL(entered.headers.location, url).href).toBe(`${base}/`);

  const headers = { origin, cookie: cookieOf(entered) };
  expect((await send(`${base}/api/v1/queue/pause`, { method: 'POST', headers })).status).toBe(200);
  const events = await open(`${base}/api/v1/events`, { headers });
  expect(String((await once(events, 'data'))[0])).toContain('retry:');
  events.destroy();

  const feed = await send((await send(`${base}/api/v1/feeds/audio`, { headers })).json.url);
  const [, enclosure] = /enclosure url="(.*?)"/.exec(feed.text);
  expect(enclosure).toContain(`${base}/feeds/`);
  expect((await send(enclosure, { headers: { range: 'bytes=4-' } })).text).toBe('sound');
});

async function startNginx(box, port: number, location: string): Promise<void> {
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${box.dir}/${name};`,
  );
  const settings = `daemon off; master_process off; pid ${box.dir}/nginx.pid; events {}
    http { access_log off; ${folders.join(' ')} server { listen 127.0.0.1:${port}; ${location} } }`;
  const nginx = box.spawn('nginx', ['-e', 'stderr', '-c', box.write('nginx.conf', settings)]);
  await until(
    () => send(`http://127.0.0.1:${port}/dl/`).catch(() => undefined),
    () => nginx.stderr,
  );
}
