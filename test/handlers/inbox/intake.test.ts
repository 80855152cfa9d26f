import { expect } from 'vitest';
import { cookieFile, test } from '../../support/fixtures.js';
import { until } from '../../support/sandbox.js';
import { sized } from '../../support/sizes.js';

// The queue is paused in these tests, so the made-up links are never fetched.
async function paused(box, env) {
  await box.bot(env);
  await box.say('/pause', /Paused/);
  return box.telegram;
}

const link = (name) => `https://media.example/${name}.mp4`;
const urls = (box) => box.tasks().map(({ url }) => url);

test('captions, hidden links, forwards and edits give each link once', async ({ box }) => {
  const telegram = await paused(box);
  telegram.send(undefined, { photo: [], caption: `look ${link('caption')}!`, forward_origin: { type: 'hidden_user' } });
  telegram.send('🎬 here', { entities: [{ type: 'text_link', offset: 3, length: 4, url: link('hidden') }] });
  telegram.upload('clip.mp4', 'no list', { mime: 'video/mp4', caption: link('post') });
  const { message_id } = telegram.send(link('first'));
  await box.sees(/first/);
  const edit = (text) => telegram.send(text, { kind: 'edited_message', message_id });
  edit(link('first'));
  edit(`${link('first')} youtu.be/aB3dE5gH7jK notes.zip`);
  await box.sees(/youtu\.be.* #5 /);
  await box.settled();
  expect(urls(box)).toEqual([...['caption', 'hidden', 'post', 'first'].map(link), 'https://youtu.be/aB3dE5gH7jK']);
  expect(telegram.messages).toHaveLength(6);
});

test('a paste that was split, even inside a link, gets one card', async ({ box }) => {
  const telegram = await paused(box);
  const links = Array.from({ length: 400 }, (_, index) => link(`clip-${index}`));
  for (const piece of links.join('\n').match(/[\s\S]{1,4096}/g)) telegram.send(piece);
  await box.sees(/400 queued/);
  expect([urls(box), telegram.messages.length]).toEqual([links, 2]);
  const page = await box.say('/queue', /page 1 of 27/);
  telegram.press(page, /Next/);
  await until(() => /page 2 of 27\n⏳ #16 /.test(page.text));
});

test('a redelivered update queues nothing twice', async ({ box }) => {
  const telegram = await paused(box);
  const messages = [telegram.send(`${link('a')} force`), telegram.upload('a.txt', link('b'), { caption: 'force' })];
  await until(() => box.tasks().length === 2);
  for (const message of messages) telegram.push({ message });
  await box.settled();
  const cards = telegram.messages.filter(({ replyTo }) => messages.some(({ message_id: id }) => id === replyTo));
  expect([urls(box).sort(), cards.length]).toEqual([[link('a'), link('b')], 2]);
});

test('mode words, captions and defaults decide the mode, and another mode is no duplicate', async ({ box }) => {
  const telegram = await paused(box);
  for (const words of ['', '720p', 'audio', 'is great audio']) await box.say(`${link('a')} ${words}`, / #\d /);
  await box.say(`${link('a')} 2:00-1:00`, /must end after it starts. Nothing was queued/);
  await box.sees(/1 queued/, telegram.upload('a.txt', link('b'), { caption: 'm4a subs:de' }).message_id);
  const settings = await box.say('/settings', /Quality: 1080p/);
  telegram.press(settings, '480p');
  await until(() => settings.text.includes('Quality: 480p'));
  await box.say(link('c'), / #\d /);
  expect(box.tasks().map(({ mode }) => mode)).toEqual(['', '720p', 'audio:mp3', 'audio:m4a subs:de', '480p']);
});

test('files that are no lists are refused with their cause', async ({ box }) => {
  const telegram = await paused(box);
  const refusal = (pattern, ...upload) => box.sees(pattern, telegram.upload(...upload).message_id);
  await refusal(/a.txt is empty/, 'a.txt', '');
  await refusal(/no link in b.txt/, 'b.txt', 'just words');
  await refusal(/is a PDF/, 'c.txt', '%PDF-1.4');
  await refusal(/up to 20 MB/, 'd.txt', link('a'), { bytes: 21 * 1024 ** 2 });
  await refusal(/holds cookies.*autodl accounts add/, 'cookies.txt', `${cookieFile('s3cret-session')}# ${link('a')}`);
  await box.say(cookieFile('s3cret-session'), /holds cookies/);
  expect([
    box.tasks(),
    JSON.stringify([telegram.messages, box.query('SELECT * FROM inbox')]).includes('s3cret'),
  ]).toEqual([[], false]);
});

test('a large list is read while the bot answers, and a kill in the middle loses nothing', async ({ box }) => {
  const telegram = await paused(box);
  const count = sized(15_000, 60_000);
  telegram.upload('big.txt', Array.from({ length: count }, (_, index) => link(index)).join('\n'));
  await box.reaches('pending');
  await box.lastBot.stop('SIGKILL');
  await box.bot();
  await box.say('/help', /Send me links/);
  await box.sees(new RegExp(`${count.toLocaleString('en')} queued`));
  expect(box.query('SELECT count(*) AS n FROM tasks')).toEqual([{ n: count }]);
});

test('clearing pending tasks asks first, and what it writes out can be sent back', async ({ box }) => {
  const telegram = await paused(box);
  await box.say(`${link('a')} ${link('b')} 720p`, /2 queued/);
  const exported = await box.say('/export', ({ file }) => file);
  expect(exported.file.body.toString()).toBe(`${link('a')}\n${link('b')}\n`);
  telegram.press(await box.say('/clear pending', /Remove 2 waiting tasks\?/), 'No');
  await box.sees(/Nothing was changed/);
  const question = await box.say('/clear pending', /Remove 2/);
  await box.say(link('after-the-question'), /Waiting|Starting/);
  telegram.press(question, /Yes/);
  const { file } = await box.sees(({ file }) => file, question.id);
  expect(urls(box)).toEqual([link('after-the-question')]);
  await box.sees(/2 queued/, telegram.upload(file.name, file.body).message_id);
  expect(box.tasks().slice(1)).toMatchObject(['a', 'b'].map((name) => ({ url: link(name), mode: '720p' })));
});
