import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { checkAnnouncements } from '../../src/actions/doctor/announcements.ts';
import { deleteItemById } from '../../src/actions/library/items.ts';
import { bareOutcome, failed } from '../../src/attempt/outcome.ts';
import { MAX_WAITING } from '../../src/library/announcements/announcement-store.ts';
import { sendDue } from '../../src/library/announcements/sender.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';
import { DAY } from '../../src/utils/time/spans.ts';
import { configIn, coreIn, test } from '../support/fixtures.js';
import { finish } from '../support/items.js';
import { recipientIn } from '../support/library.js';

const send = (core, recipient) => sendDue(core, recipient, new AbortController().signal);
const download = (box, core, name = 'Show/Season 1/a.mp4', outcome = undefined) =>
  finish(core, `https://a.example/${encodeURIComponent(name)}`, [box.write(`downloads/${name}`, 'x')], outcome);
const noticesOf = (core) => core.notices.after(0).map(({ event }) => event);

const plexWith = (...paths) => {
  const Directory = paths.map((path, index) => ({ key: String(index + 1), Location: [{ path }] }));
  return ({ url }) => (url === '/library/sections' ? { MediaContainer: { Directory } } : 200);
};

test('Jellyfin is told of new and deleted videos in one call, by its own paths', async ({ box }) => {
  const jellyfin = await recipientIn(box);
  const core = coreIn(box, { JELLYFIN_URL: `${jellyfin.url}/jf/`, JELLYFIN_TOKEN: 'key', LIBRARY_PATH: 'D:\\Media' });
  await deleteItemById(core, download(box, core));
  await send(core, 'jellyfin');
  const Path = 'D:\\Media\\Show\\Season 1\\a.mp4';
  expect(jellyfin.requests).toMatchObject([
    {
      url: '/jf/Library/Media/Updated',
      headers: { authorization: 'MediaBrowser Token="key"' },
      body: { Updates: ['Created', 'Deleted'].map((UpdateType) => ({ Path, UpdateType })) },
    },
  ]);
});

test('Plex scans each changed folder once, in the library that holds it', async ({ box }) => {
  const plex = await recipientIn(box, plexWith('/media/tv2', '/media/tv'));
  const core = coreIn(box, { PLEX_URL: plex.url, PLEX_TOKEN: 'key', LIBRARY_PATH: '/media/tv' });
  download(box, core, 'R&D/a.mp4');
  download(box, core, 'R&D/b.mp4');
  core.items.folders.add([`${box.downloads}/Gone`]);
  await deleteItemById(core, download(box, core, 'Gone/c.mp4'));
  await send(core, 'plex');
  expect(plex.requests.slice(1).map(({ url, headers }) => [url, headers['x-plex-token']])).toEqual([
    ['/library/sections/2/refresh?path=%2Fmedia%2Ftv%2FR%26D', 'key'],
    ['/library/sections/2/refresh?path=%2Fmedia%2Ftv', 'key'],
  ]);
});

test('the webhook gets a failed task without the password of its link, and nothing for a retry', async ({ box }) => {
  const hook = await recipientIn(box);
  const core = coreIn(box, { WEBHOOK_URL: `${hook.url}/hook/` });
  const links = [{ url: 'https://me:s3cret@a.example/1' }, { url: 'https://b.example/2' }];
  const [gone, slow] = enqueue(core, links, { mode: {}, priority: 0 }).queued;
  applyOutcome(core, core.tasks.claim(gone, 'test'), bareOutcome(failed('unavailable', 'Gone')));
  applyOutcome(core, core.tasks.claim(slow, 'test'), bareOutcome(failed('network', 'Slow')));
  await send(core, 'webhook');
  const task = { id: gone, url: 'https://me:***@a.example/1', error: { class: 'unavailable' } };
  expect(hook.requests).toMatchObject([{ url: '/hook/', body: { event: 'task.failed', task } }]);
});

test('an event that was refused is sent again after a wait and a restart, under the same id', async ({ box }) => {
  const hook = await recipientIn(box, () => 503);
  const settings = { WEBHOOK_URL: hook.url, RETRY_SLEEP: '1' };
  const core = coreIn(box, settings);
  download(box, core);
  expect([await send(core, 'webhook'), await send(core, 'webhook')]).toEqual(['HTTP 503', undefined]);
  hook.answer = () => 200;
  const restarted = coreIn(box, settings);
  restarted.time.now += 1;
  await send(restarted, 'webhook');
  expect(hook.requests.map(({ body }) => body)).toEqual([hook.requests[0].body, hook.requests[0].body]);
  expect(core.items.announcements.count('webhook')).toBe(0);
});

test('an event that is always refused holds up no other, is reported once, and is dropped after a day', async ({
  box,
}) => {
  const hook = await recipientIn(box, ({ body }) => (body.task.id === 1 ? 400 : 200));
  const core = coreIn(box, { WEBHOOK_URL: hook.url });
  for (const name of ['a.mp4', 'b.mp4']) download(box, core, name);
  for (const wait of [0, 0, 600, 600, 600, DAY]) {
    core.time.now += wait;
    await send(core, 'webhook');
  }
  expect(hook.requests.map(({ body }) => body.task.id)).toEqual([1, 2, 1, 1, 1, 1]);
  expect(noticesOf(core).map(({ type }) => type)).toEqual(['announcement-failing', 'announcements-dropped']);
});

test('two senders at once tell each event once', async ({ box }) => {
  const hook = await recipientIn(box);
  const cores = [1, 2].map(() => coreIn(box, { WEBHOOK_URL: hook.url }));
  download(box, cores[0]);
  await Promise.all(cores.map((core) => send(core, 'webhook')));
  expect(hook.requests).toHaveLength(1);
});

test('the oldest announcement gives way when too many wait', ({ box }) => {
  const core = coreIn(box, { JELLYFIN_URL: box.origin.url('') });
  core.db.run(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
     INSERT INTO announcements (recipient, payload, added_at) SELECT 'jellyfin', i, 0 FROM n`,
    MAX_WAITING,
  );
  download(box, core);
  expect([core.items.announcements.count('jellyfin'), core.items.announcements.due('jellyfin', 0, 1)[0].id]).toEqual([
    MAX_WAITING,
    2,
  ]);
  expect(noticesOf(core)).toMatchObject([{ type: 'announcements-dropped' }]);
});

test('AFTER_DOWNLOAD gets the path and the title as text, with no shell between', async ({ box }) => {
  const script = box.write('my hook', `#!/bin/sh\nprintf '%s\\n' "$@" "$AUTODL_TITLE" > ${box.dir}/seen`, 0o755);
  const core = coreIn(box, { AFTER_DOWNLOAD: `'${script}' --flag '$HOME'` });
  download(box, core, '$(echo a); b.mp4', { title: '`echo c`' });
  await send(core, 'program');
  expect(readFileSync(`${box.dir}/seen`, 'utf8')).toBe(
    `--flag\n$HOME\n${box.downloads}/$(echo a); b.mp4\n\`echo c\`\n`,
  );
});

test('AFTER_DOWNLOAD is ended at its time limit and given up after three tries, and the task stays done', async ({
  box,
}) => {
  const core = coreIn(box, {
    AFTER_DOWNLOAD: box.write('hook', '#!/bin/sh\nsleep 600', 0o755),
    AFTER_DOWNLOAD_TIMEOUT: '0.05',
  });
  const id = download(box, core);
  for (let tries = 0; tries < 3; tries++, core.time.now += 60)
    expect(await send(core, 'program')).toMatch('it was ended after');
  expect([core.items.announcements.count('program'), core.tasks.get(id).status]).toEqual([0, 'completed']);
});

test("AFTER_DOWNLOAD is not run for a file on a worker's own disk, and the admins are told why", ({ box }) => {
  const core = coreIn(box, { AFTER_DOWNLOAD: 'true' });
  const [id] = enqueue(core, [{ url: 'https://a.example/1' }], { mode: {}, priority: 0 }).queued;
  const files = [{ path: `${box.dir}/far/a.mp4`, role: 'media', bytes: 1 }];
  applyOutcome(
    core,
    core.tasks.claim(id, 'test'),
    bareOutcome({ kind: 'files', title: 'a', files, warnings: [], live: false }, 'far'),
  );
  expect(core.items.announcements.count('program')).toBe(0);
  expect(noticesOf(core)).toMatchObject([{ reason: expect.stringContaining('on the disk of far') }]);
});

test.for([
  ['JELLYFIN_URL', () => 401, 'fail', 'refuses the token'],
  ['JELLYFIN_URL', () => [{ Locations: ['/films'] }], 'warn', 'none of its libraries (/films) holds /media'],
  ['JELLYFIN_URL', () => [{ Locations: ['/media/tv'] }], 'ok', 'answers'],
  ['PLEX_URL', plexWith('/media'), 'ok', 'answers'],
  ['PLEX_URL', () => 200, 'fail', 'no list of Plex libraries'],
  ['WEBHOOK_URL', () => 302, 'fail', 'HTTP 302'],
  ['WEBHOOK_URL', () => 200, 'ok', 'test event'],
  ['AFTER_DOWNLOAD', () => 200, 'fail', 'no executable file'],
])('doctor checks %s (%#)', async ([setting, answer, status, detail], { box }) => {
  const { url } = await recipientIn(box, answer);
  const findings = await checkAnnouncements(configIn(box, { [setting]: url, LIBRARY_PATH: '/media' }));
  expect(findings).toMatchObject([{ status, detail: expect.stringContaining(detail) }]);
});

test('get tells the webhook before it exits, and succeeds although Jellyfin refuses', async ({ box }) => {
  const [hook, jellyfin] = [await recipientIn(box), await recipientIn(box, () => 500)];
  const env = { WEBHOOK_URL: hook.url, JELLYFIN_URL: jellyfin.url };
  const { code, stderr } = await box.cli(['get', box.origin.video('a')], env);
  expect([code, stderr]).toEqual([0, expect.stringContaining('Jellyfin could not be told')]);
  expect(hook.requests).toMatchObject([
    { body: { event: 'task.completed', task: { files: [`${box.downloads}/Video a [a].mp4`] } } },
  ]);
});
