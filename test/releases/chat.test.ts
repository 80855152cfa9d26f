import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { freePort } from '../support/proxies.js';
import { until } from '../support/sandbox.js';
import { chatHelpers, eventually, restoreChat } from './support/chat.js';
import { readRecord, replayedReleases } from './support/fixture.js';
import { metricsOf } from './support/surface.js';

// The tests share one bot and run in order. The stored queue is paused, so what a button queues stays pending.
describe.each(replayedReleases())('the bot on the data of $version', ({ folder }) => {
  const released = readRecord(folder, 'chat');
  const { cards } = released;
  let box: Awaited<ReturnType<typeof restoreChat>>;
  let port: number;

  beforeAll(async () => {
    box = await restoreChat(folder);
    port = await freePort();
    await box.bot({ HTTP_PORT: String(port) });
  });
  afterAll(() => box.close());

  const { lastId, current, tasksOf, statusesOf, tap, tapUnrecorded, confirmIfAsked } = chatHelpers(() => box);
  // The stored files have their index last, so what is sent is a copy with the same streams.
  const streamsOf = (path) =>
    execFileSync('ffmpeg', ['-v', 'error', '-i', path, '-c', 'copy', '-f', 'streamhash', '-'], { encoding: 'utf8' });
  const stored = (name) => streamsOf(join(folder, 'downloads', name));
  const sent = ({ body }) => streamsOf(box.write('sent.mp4', body));
  const firstSubscription = async () => (await box.json(['subscriptions'])).find(({ id }) => id === 1);

  test('the file that was owed arrives', async () => {
    const { file } = await box.sees((message) => message.file);
    expect(sent(file)).toEqual(stored('Owed video [owed].mp4'));
  });

  test('the notice that was unsent arrives', async () => {
    expect((await box.sees(/unreadable/, released.messages.at(-1).id)).chat).toBe(cards.single.chat);
  });

  test('Send sends the file', async () => {
    const since = lastId();
    await tap(cards.history, 'send');
    const { file } = await box.sees((message) => message.file, since);
    expect(sent(file)).toEqual(stored('Снег в 東京 [snow].mp4'));
  });

  test('Send in parts sends a video', async () => {
    const since = lastId();
    await tapUnrecorded(cards.single, 'parts', 1);
    expect((await box.sees((message) => message.file, since)).file.kind).toBe('video');
  });

  test('Next turns the page of the queue', async () => {
    await tap(cards.queue, 'page');
    await eventually(() => current(cards.queue).text).toContain('later15');
  });

  test('No closes the question and removes nothing', async () => {
    await tap(cards.clearPending, 'dismiss');
    await eventually(() => current(cards.clearPending).buttons).toEqual([]);
    expect(statusesOf('waiting')).toEqual(['pending']);
  });

  test('Cancel on an open list cancels its tasks, and the card follows', async () => {
    await tap(cards.openList, 'cancel');
    expect(statusesOf('later7')).toEqual(['cancelled']);
    await eventually(() => current(cards.openList).history).not.toEqual([]);
  });

  test('Retry on a failed card queues its task', async () => {
    await tap(cards.failed, 'retry');
    expect(statusesOf('gone')).toEqual(['pending']);
  });

  test('Retry all queues what has failed', async () => {
    await tap(cards.failures, 'retryFailed');
    expect(statusesOf('lost')).toEqual(['pending']);
  });

  test.each([
    ['duplicate', 'kept'],
    ['mirror', 'mirror'],
  ])('Download again on the %s card queues the video', async (card, name) => {
    await tap(cards[card], 'again');
    expect(statusesOf(name)).toEqual(['completed', 'pending']);
  });

  test('Whole playlist queues the link again', async () => {
    const [{ id }] = tasksOf('dropped');
    await tapUnrecorded(cards.cancelled, 'playlist', id);
    expect(statusesOf('dropped')).toContain('pending');
  });

  test('a quality on offer queues the video in that quality', async () => {
    await tap(cards.offer, 'quality', 1, '360p');
    expect(tasksOf('offered')).toMatchObject([{ status: 'pending', mode: '360p' }]);
  });

  test('a setting joins the stored preferences', async () => {
    await tap(cards.settings, 'setting', 'sponsorblock', 'Cut sponsors');
    box.telegram.send(box.link('fresh'));
    await eventually(() => tasksOf('fresh')).toMatchObject([{ mode: '480p sponsorblock' }]);
    await tap(cards.settings, 'setting', 'all');
  });

  test('Ban bans the account', async () => {
    await tap(cards.accounts, 'member', 'account', 'ban');
    expect(await box.json(['accounts'])).toMatchObject([{ name: 'main', state: 'banned' }]);
  });

  test('Reset all ends the ban', async () => {
    await tap(cards.accounts, 'member', 'account', 'reset');
    expect(await box.json(['accounts'])).toMatchObject([{ name: 'main', state: 'active' }]);
  });

  test('Fetch the backlog queues what the subscription had passed over', async () => {
    await tap(cards.subscribed, 'subscription', 'backlog');
    await eventually(() => statusesOf('old')).toEqual(['pending']);
  });

  test('Pause pauses the subscription', async () => {
    await tap(cards.subscriptions, 'subscription', 'pause');
    expect(await firstSubscription()).toMatchObject({ paused: true });
  });

  test('Remove removes the subscription', async () => {
    const since = lastId();
    await tap(cards.subscriptions, 'subscription', 'remove');
    await eventually(() => {
      confirmIfAsked(cards.subscriptions, since);
      return firstSubscription();
    }).toBeUndefined();
  });

  test('Yes removes the tasks that were pending when it was asked, and no later ones', async () => {
    await tap(cards.clearPending, 'clearPending');
    const pending = await box.json(['list', '--status', 'pending']);
    expect(pending.map(({ url }) => url)).toContain(box.link('fresh'));
    expect(pending.map(({ url }) => url)).not.toContain(box.link('gone'));
  });

  test('Stop ends a recording and keeps it', async () => {
    await box.cli(['cancel', 'all']);
    const [{ id }] = tasksOf('live');
    await box.cli(['retry', String(id)]);
    await box.say('/resume');
    await until(() => box.origin.hits('/live/index4.ts').length > 0);
    await eventually(() => box.json(['status'])).toMatchObject({ active: [{ progress: { stage: 'recording' } }] });
    await tap(cards.live, 'stop');
    await eventually(() => statusesOf('live')).toEqual(['completed']);
    expect(JSON.parse(tasksOf('live')[0].files)).toHaveLength(1);
  });

  test('a video of the imported archive is not fetched', async () => {
    box.telegram.send(box.link('archived'));
    await eventually(() => tasksOf('archived')).toMatchObject([{ status: 'completed', files: '[]' }]);
    expect(box.origin.hits('/media/archived')).toEqual([]);
  });

  test('/healthz is well', async () => {
    const response = await fetch(`http://127.0.0.1:${port}/healthz`);
    expect([response.status, await response.text()]).toEqual([200, 'ok\n']);
  });

  test('/metrics has every metric and label', async () => {
    // Each outcome has its series only once it has occurred.
    const stalled = box.origin.route('/stalled.mp4', () => {});
    box.telegram.send([box.link('gone'), box.link('album'), box.link('broken'), stalled].join(' '));
    await until(() => box.origin.hits('/stalled').length > 0);
    const running = await box.json(['list', '--status', 'processing']);
    box.telegram.send(`/cancel ${running.find(({ url }) => url === stalled).id}`);
    await eventually(() => metricsOf(port)).toEqual(expect.arrayContaining(released.metrics));
  });

  test('workers lists the running service', async () => {
    const [number, text] = [expect.any(Number), expect.any(String)];
    expect(await box.json(['workers'])).toMatchObject([
      { name: 'server', connected: true, slots: 8, busy: number, freeBytes: number, ytdlp: text, lastSeen: number },
    ]);
  });

  test('every command is known and answers', async () => {
    const unknown = await box.say('/nosuchcommand', ({ text, replyTo }) => text && !replyTo);
    for (const command of released.commands) {
      const answer = await box.say(`/${command}`, () => true);
      expect(answer.text, `/${command}`).not.toBe(unknown.text.replace('nosuchcommand', command));
    }
  });
});
