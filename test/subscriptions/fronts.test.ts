import { expect } from 'vitest';
import { test } from '../support/fixtures.js';
import { until } from '../support/sandbox.js';
import { TOKEN } from '../support/telegram.js';

const opmlOf = (...urls) =>
  `<opml><body>${urls.map((url) => `<outline text="Show" xmlUrl="${url}"/>`).join('')}</body></opml>`;

test('in chat, choices are set by words, by buttons and by a reply', async ({ box }) => {
  await box.bot();
  const { origin, telegram } = box;
  const channel = origin.playlist('Channel', [origin.video('brief', { duration: 1 })]);
  const answer = await box.say(`/subscribe ${channel} latest:1 min-duration:5m`, /Subscribed to Channel/);
  expect(await box.reaches('completed')).toMatchObject([{ kind: 'skipped' }]);
  await box.say('/subscriptions skipped 1', /Video brief\nIt lasts 1s, less than 5m/);
  await box.say('/subscriptions edit 1 kep:3', /'kep:3' is no option/);

  const press = async (label, pattern) => {
    telegram.press(answer, label);
    await until(() => pattern.test(answer.text));
  };
  await press('Options', /min-duration:5m latest:1/);
  await press('✓ Shorts', /now has no-shorts/);
  await press('Folder', /Which folder/);
  telegram.press(answer, 'Type it…');
  const prompt = await box.sees(/Reply to this message/);
  const asked = { message_id: prompt.id, text: prompt.text, from: { id: Number.parseInt(TOKEN, 10), is_bot: true } };
  await box.say('Long talks', /now has folder:"Long talks"/, { reply_to_message: asked });
  await press('‹ Back', /Long talks/);
  await press('At least: 5m', /How long/);
  await press('Any length', /1 item queued/);
  await box.reaches('completed', 2);
  expect(box.files()).toEqual(['Long talks/Video brief [brief].mp4']);
});

test('in chat, an uploaded list of subscriptions asks whether to follow or download', async ({ box }) => {
  await box.bot();
  const { origin, telegram } = box;
  const upload = (name, options) => {
    const list = opmlOf(origin.playlist(name, [origin.video(`of-${name}`)]));
    return telegram.upload(`${name}.opml`, list, options).message_id;
  };
  const followed = await box.sees(/lists 1 subscription\. Shall I/, upload('followed', { caption: 'audio keep:3' }));
  telegram.press(followed, 'Follow them');
  await until(() => followed.text === 'Added 1 subscription.');
  await box.say('/subscriptions', /audio:mp3 · .* · keep:3/);

  telegram.press(await box.sees(/Shall I/, upload('fetched')), 'Download them');
  await until(() => box.files().length > 0);
  expect(box.files()).toEqual(['Video of-fetched [of-fetched].mp4']);

  await box.sees(/Added 1 subscription/, upload('direct', { caption: '/subscriptions import' }));
  expect(box.query('SELECT chat_id FROM subscriptions WHERE chat_id IS NOT NULL')).toHaveLength(2);
});

test('in the terminal, a list is imported with choices, edited and exported', async ({ box }) => {
  const feed = box.origin.url('/feed.xml');
  const file = box.write('feeds.opml', opmlOf(feed, 'ftp://127.0.0.1/feed'));
  const flags = ['--folder', 'Pods', '--no-shorts', '--keep', '5', '--every', '6h', '--audio', file];
  expect(await box.json(['subscriptions', 'import', ...flags])).toEqual({ added: 1, duplicates: 0, invalid: 1 });
  const edit = ['subscriptions', 'edit', '1', '--no-audio', '--keep', 'off', '--reject', 'a, b'];
  expect(await box.json(edit)).toMatchObject({
    mode: 'folder:Pods',
    choices: { shorts: false, live: true, keep: null, every: 21_600, reject: ['a', 'b'] },
  });
  expect(await box.cli(['subscriptions', 'pause', '1', '--keep', '3'])).toMatchObject({ code: 2 });
  expect((await box.cli(['subscriptions', 'export'])).stdout).toContain(`xmlUrl="${feed}"`);
});

test('a limit that would delete items says how many, and waits for a yes', async ({ box }) => {
  await box.bot();
  const { origin, telegram } = box;
  const channel = origin.playlist(
    'Channel',
    ['c', 'b', 'a'].map((id) => origin.video(id)),
  );
  await box.say(`/subscribe ${channel} backlog`, /3 older ones/);
  await box.reaches('completed', 3);
  const edit = ['subscriptions', 'edit', '1', '--keep', '2'];
  expect(await box.cli(edit)).toMatchObject({ code: 2, stderr: expect.stringMatching(/deletes 1 item.*--yes/) });
  const question = await box.say('/subscriptions edit 1 keep:1', /deletes 2 items/);
  expect([box.files().length, box.query('SELECT choices FROM subscriptions')[0].choices]).toEqual([
    3,
    expect.stringContaining('"keep":null'),
  ]);

  await box.cli([...edit, '--yes']);
  expect(box.files()).toEqual(['Video b [b].mp4', 'Video c [c].mp4']);
  telegram.press(question, 'Yes, delete');
  await until(() => box.files().length === 1);
  expect(box.files()).toEqual(['Video c [c].mp4']);
});
