import { expect, test } from 'vitest';
import { behind, FORWARD, newLink, pausedChat } from '../../support/paused-chat.js';
import { until } from '../../support/sandbox.js';

const chat = pausedChat();

test.each([
  ['<link> 720', '720p'],
  ['Check out this video! <link> Audio only, please', 'audio:mp3'],
  ['/audio <link>', 'audio:mp3'],
  ['/Audio@Autodl_Test_Bot, <link> 0:01 - 0:02', 'audio:mp3 0:01-0:02'],
  ['/video <link> 480', '480p'],
  ['/download <link>', ''],
])('%j is queued as "%s"', async (text, mode) => {
  const link = newLink();
  chat.telegram.send(text.replace('<link>', link));
  expect(await chat.queued(link)).toEqual([mode]);
});

test('a word that may be part of a title is named on the card, and its button obeys it', async () => {
  const link = newLink();
  const card = await chat.cardFor(`Soup (Official Audio) ${link} subs`);
  expect(card.text).toContain('Ignored: “Audio”');
  chat.telegram.press(card, 'Get audio');
  expect(await chat.queued(link, 2)).toEqual(['subs:en', 'audio:mp3 subs:en']);
});

const statusesOf = (link) =>
  chat.box.query('SELECT mode, status FROM tasks WHERE url = ? ORDER BY id', link).map(Object.values);

test('words that are not understood give the default, and a tap replaces only their link', async () => {
  const [link, other] = [newLink(), newLink()];
  const card = await chat.cardFor(`${link} 720p or else 480p\n${other}`);
  expect(card.text).toContain('Not understood: “720p or else 480p”');
  chat.telegram.press(card, 'Get 720p for link 1');
  await chat.queued(link, 2);
  expect([statusesOf(link), statusesOf(other)]).toEqual([
    [
      ['', 'cancelled'],
      ['720p', 'pending'],
    ],
    [['', 'pending']],
  ]);
});

test.each([
  ['beside a link', (link) => chat.telegram.send(`${link} audio only please`)],
  ['in the caption of a list', (link) => chat.telegram.upload('list.txt', link, { caption: 'audio only please' })],
])('words %s that changed the mode are named, and a tap gives the default', async (_, send) => {
  const link = newLink();
  chat.telegram.press(await chat.answerTo(send(link), /Mode set by: “audio only”/), 'Get my default instead');
  await chat.queued(link, 2);
  expect(statusesOf(link)).toEqual([
    ['audio:mp3', 'cancelled'],
    ['', 'pending'],
  ]);
});

test('links on lines of their own keep their own options', async () => {
  const links = [newLink(), newLink(), newLink()];
  await chat.cardFor(`${links[0]} audio\n${links[1]} 720\n${links[2]}`);
  expect(links.map((link) => chat.modesOf(link))).toEqual([['audio:mp3'], ['720p'], ['']]);
});

test('a mode word in reply to a link adds to the words beside that link', async () => {
  const link = newLink();
  chat.telegram.replyTo(chat.telegram.send(`${link} 1:20-2:05`), 'as mp3 please');
  expect(await chat.queued(link, 2)).toEqual(['1:20-2:05', 'audio:mp3 1:20-2:05']);
});

test('after a restart, a reply to a card adds a download and its button replaces one', async () => {
  const link = newLink();
  const card = await chat.cardFor(`${link} audio`);
  await chat.restart();
  chat.telegram.replyTo(card, '720');
  expect(await chat.queued(link, 2)).toEqual(['audio:mp3', '720p']);
  chat.telegram.press(card, 'Get my default instead');
  await chat.queued(link, 3);
  expect(statusesOf(link).map(([, status]) => status)).toEqual(['cancelled', 'pending', 'pending']);
});

test('a mode word in reply to an uploaded list reads the list again', async () => {
  const link = newLink();
  const list = chat.telegram.upload('list.txt', link);
  chat.telegram.replyTo(list, 'opus');
  expect(await chat.queued(link, 2)).toEqual(['', 'audio:opus']);
});

test('a remark in reply to a card queues nothing, and offers what it may have meant', async () => {
  const link = newLink();
  const answer = await chat.answerTo(chat.telegram.replyTo(await chat.cardFor(link), 'this has great audio'));
  expect([answer.buttons.map(({ text }) => text), chat.modesOf(link)]).toEqual([['Get audio'], ['']]);
});

test('a mode word alone is offered for the last link', async () => {
  const link = newLink();
  await chat.cardFor(link);
  chat.telegram.press(await chat.box.say('audio', /last link/), 'Get audio');
  expect(await chat.queued(link, 2)).toEqual(['', 'audio:mp3']);
});

test('the comment that an app sends just ahead of a forward counts for it', async () => {
  const link = newLink();
  // An earlier date keeps the comment from counting for the links of the next test too.
  const date = Math.floor(Date.now() / 1000) - 60;
  chat.telegram.send('m4a', { date });
  chat.telegram.send(`New episode ${link}`, { ...FORWARD, date });
  expect(await chat.queued(link)).toEqual(['audio:m4a']);
});

test('the footer of a forwarded post starts only by its button', async () => {
  const [video, channel] = [newLink(), newLink()];
  const caption = `New episode ${video}\n\nPlaylist | Our shop`;
  const entities = behind(caption, { Playlist: channel, 'Our shop': newLink() });
  const card = await chat.cardFor(undefined, { ...FORWARD, photo: [], caption, caption_entities: entities });
  expect([chat.modesOf(video), chat.modesOf(channel)]).toEqual([[''], []]);
  chat.telegram.press(card, 'Get “Playlist”');
  expect(await chat.queued(channel)).toEqual(['']);
});

test('the caption on the last file of an album counts for all its files', async () => {
  const links = [newLink(), newLink(), newLink()];
  for (const [index, link] of links.entries())
    chat.telegram.upload(`${index}.txt`, link, { media_group_id: 'lists', caption: index === 2 ? 'audio' : undefined });
  for (const link of links) expect(await chat.queued(link)).toEqual(['audio:mp3']);
});

test('an album of pictures with a link gets one answer', async () => {
  const answers = await chat.answersTo(() => {
    for (const caption of [undefined, newLink(), undefined])
      chat.telegram.send(undefined, { photo: [], media_group_id: 'pictures', caption });
  });
  expect(answers).toHaveLength(1);
});

test('service messages and thanks get no answer', async () => {
  const answers = await chat.answersTo(() => {
    chat.telegram.send(undefined, { pinned_message: { message_id: 1, text: newLink() } });
    chat.telegram.send(undefined, { message_auto_delete_timer_changed: { message_auto_delete_time: 86_400 } });
    chat.telegram.send(undefined, { write_access_allowed: {}, from: 666 });
    chat.telegram.send('Thank you!');
  });
  expect(answers).toEqual([]);
});

test('a reaction to a message with a mistyped option does not repeat the error', async () => {
  const message = chat.telegram.send(`${newLink()} 2:00-1:00`);
  await chat.answerTo(message, /must end after/);
  expect(await chat.answersTo(() => chat.telegram.edit(message, message.text))).toEqual([]);
});

test("a list's own modes win over the admin's defaults, and /video does too", async () => {
  const settings = await chat.box.say('/settings', /Your defaults/);
  chat.telegram.press(settings, 'Audio m4a');
  await until(() => settings.text.includes('audio (m4a)'));
  const [own, plain, video] = [newLink(), newLink(), newLink()];
  chat.telegram.upload('list.csv', `url,mode\n${own},720p\n${plain},\n`);
  chat.telegram.send(`/video ${video}`);
  expect([await chat.queued(own), await chat.queued(plain), await chat.queued(video)]).toEqual([
    ['720p'],
    ['audio:m4a'],
    [''],
  ]);
});
