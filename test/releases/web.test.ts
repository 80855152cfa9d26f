import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { recipientIn } from '../support/library.js';
import { until } from '../support/sandbox.js';
import { readRecord, releasesWith, restore } from './support/fixture.js';
import { loosened } from './support/loosened.js';
import { PUBLIC_URL, startPage, VARYING } from './support/requests.js';
import { operationsOf } from './support/surface.js';

describe.each(releasesWith('web'))('the web front on the data of $version', ({ folder }) => {
  const released = readRecord(folder, 'web');
  const { secrets } = released;
  let box: Awaited<ReturnType<typeof restore>>;
  let page: Awaited<ReturnType<typeof startPage>>;
  let webhook: Awaited<ReturnType<typeof recipientIn>>;
  let requests: typeof released.requests;

  beforeAll(async () => {
    box = await restore(folder);
    webhook = await recipientIn(box);
    page = await startPage(box, secrets.token, { WEBHOOK_URL: webhook.url });
    requests = readRecord(folder, 'web', box.place).requests;
  });
  afterAll(() => box.close());

  const get = (address, options) => fetch(page.root + address.replace(PUBLIC_URL, ''), options);
  const bytesAt = async (address) => Buffer.from(await (await get(address)).arrayBuffer());
  const stored = (name) => readFileSync(join(folder, 'downloads', name));

  test('the event that was owed reaches the webhook', async () => {
    const { body } = await until(() => webhook.requests[0]);
    const task = { url: box.link('owed'), files: [join(box.downloads, 'Owed video [owed].mp4')] };
    expect(body).toMatchObject({ event: 'task.completed', task });
  });

  test('the session is still signed in', async () => {
    // The cookie's name ends in the page's port.
    const cookie = secrets.cookie.replace(/\d+=/, `${new URL(page.root).port}=`);
    const headers = { cookie, 'sec-fetch-site': 'same-origin' };
    expect((await get('/api/v1/status', { headers })).status).toBe(200);
  });

  test('the sign-in link that was unused opens a session', async () => {
    await get(secrets.signIn, { method: 'POST', redirect: 'manual' });
    const { sessions } = (await page.call('GET sessions')).output;
    expect(sessions).toHaveLength(2);
    // The recorded answers below know only the stored session.
    await page.call(`DELETE sessions/${sessions.at(-1).id}`);
  });

  test('the download link gives its file', async () => {
    expect(await bytesAt(secrets.download)).toEqual(stored('Kept video [kept].mp4'));
  });

  test('a feed keeps its address and its guids', async () => {
    expect((await (await get(secrets.feed)).text()).match(/<guid.*?<\/guid>/g)).toEqual(released.guids);
  });

  test('the feed of audio that was sent by hand gives its file', async () => {
    const [, enclosure] = /<enclosure[^>]* url="(.*?)"/.exec(await (await get(secrets.audioFeed)).text()) ?? [];
    expect(await bytesAt(enclosure)).toEqual(stored('Song [song].m4a'));
  });

  test('every operation keeps its parameters and its fields', async () => {
    const operations = operationsOf((await page.call('GET openapi.json')).output);
    for (const [name, fields] of Object.entries<string>(released.operations))
      expect(operations[name], name).toEqual(expect.arrayContaining(fields.split(' ').filter(Boolean)));
  });

  // Each request finds what the earlier ones left, so they run in the recorded order.
  test.each(released.requests.map(({ line }, index) => [line, index]))('%s answers as it did', async (line, index) => {
    const { body, status, type, output } = requests[index];
    const varying = [...VARYING];
    if (/link|revoke/.test(line)) varying.push('url');
    if (line.endsWith('/log')) varying.push('attempts');
    expect({ output: undefined, ...(await page.call(line, body)) }).toMatchObject({
      status,
      type,
      output: loosened(output, varying),
    });
  });
});
