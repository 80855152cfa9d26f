import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { checkSubscription, subscribe } from '../../src/actions/subscriptions.ts';
import { bareOutcome, failed } from '../../src/attempt/outcome.ts';
import { coreIn, test } from '../support/fixtures.js';
import { tagged } from '../support/media.js';
import { until } from '../support/sandbox.js';

test('new items are found at either end, nothing comes back after a clear, and a button fetches the backlog', async ({
  box,
}) => {
  await box.bot({ SUBSCRIPTION_INTERVAL_MIN: '0.005' });
  const { origin, telegram } = box;
  const links = [origin.video('old')];
  const answer = await box.say(
    `/subscribe ${origin.playlist('Channel', links)} 720p`,
    /Subscribed to Channel.*backlog has 1 item/,
  );
  links.unshift(origin.video('top'));
  links.push(origin.video('end'));
  await box.sees(/New in Channel[\s\S]*2 of 2 finished/);
  expect([box.files(), box.tasks()[0].mode]).toEqual([['Video end [end].mp4', 'Video top [top].mp4'], '720p']);

  await box.say('/clear', /Cleared 2/);
  rmSync(`${box.downloads}/Video top [top].mp4`);
  const checks = origin.hits('/api/Channel').length;
  await until(() => origin.hits('/api/Channel').length > checks + 2);
  expect(box.tasks()).toEqual([]);
  telegram.press(answer, 'Fetch the backlog');
  expect(await box.reaches('completed')).toMatchObject([{ title: 'Video old' }]);

  const list = await box.say('/subscriptions', /1\. Channel\n720p · checked/);
  telegram.press(list, 'Pause 1');
  await until(() => list.text.includes('paused'));
  telegram.press(list, 'Check 1 now');
  await box.sees(/Channel: nothing new/, list.id);
  telegram.press(list, 'Unsubscribe 1');
  telegram.press(await box.sees(/Unsubscribe from Channel/), 'Yes, unsubscribe');
  await box.sees(/Subscription 1 has ended/);
  await box.say(`/subscribe ${links[0]}`, /one video, not a channel/);
});

test('from the terminal, a feed that signs its addresses anew gives only what is new', async ({ box }) => {
  const serve = (names, signature) => {
    const items = names.map(
      (name) =>
        `<item><title>${name}</title><guid>${name}</guid><enclosure url="${box.origin.file(`/${name}.mp4`, tagged(name))}?s=${signature}"/></item>`,
    );
    return box.origin.file(
      '/feed.xml',
      `<rss version="2.0"><channel><title>Feed</title>${items.join('')}</channel></rss>`,
    );
  };
  expect(await box.json(['subscribe', '--audio', serve(['a'], 1)])).toMatchObject({
    id: 1,
    title: 'Feed',
    queued: 0,
    backlog: 1,
    mode: 'audio:mp3',
  });
  expect(await box.cli(['subscribe', serve(['b', 'a'], 2), '--audio'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('subscription 1 already'),
  });
  expect(await box.json(['subscriptions', 'check', '1'])).toMatchObject({ queued: 1 });
  expect(await box.json(['list'])).toMatchObject([{ title: 'b', status: 'pending' }]);
  await box.cli(['subscriptions', 'pause', '1']);
  expect(await box.json(['subscriptions'])).toMatchObject([{ paused: true }]);
});

test('one that keeps failing backs off and is reported once; more new items than the cap come next time', async ({
  box,
}) => {
  const core = coreIn(box, { TELEGRAM_ADMIN_IDS: '1', MAX_PLAYLIST_VIDEOS: '2' });
  const listing = (count) => ({
    kind: 'entries',
    title: 't',
    warnings: [],
    entries: Array.from({ length: count }, (_, index) => ({ url: `https://a.example/${index}`, position: {} })),
  });
  let result = listing(0);
  const lookUp = async () => bareOutcome(result);
  await subscribe(core, lookUp, { url: 'https://a.example/channel', mode: {} });
  result = failed('network', 'down');
  const hours = [];
  for (let count = 0; count < 7; count++) {
    await expect(checkSubscription(core, lookUp, 1)).rejects.toThrow('down');
    hours.push((core.subscriptions.get(1).nextCheckAt - core.time.now) / 3600);
  }
  expect([hours, core.notices.after(0).length]).toEqual([[1, 2, 4, 8, 16, 24, 24], 1]);
  result = listing(3);
  expect([await checkSubscription(core, lookUp, 1), await checkSubscription(core, lookUp, 1)]).toMatchObject([
    { queued: 2, subscription: { failures: 0 } },
    { queued: 1 },
  ]);
});
