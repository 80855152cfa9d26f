import { expect, test } from 'vitest';
import { behind, newLink, pausedChat } from '../../support/paused-chat.js';
import { ADMIN, BOT_NAME } from '../../support/telegram.js';

const GROUP = -100;
const MEMBER = 77;
const chat = pausedChat();
const say = (text, options) => chat.telegram.send(text, { chat: GROUP, ...options });
const answersTo = (act) => chat.answersTo(act, GROUP);

test.each([
  ['<link>', ''],
  ['<link> 720 please', '720p'],
  ['/dl <link>', ''],
  [`Have a look, @${BOT_NAME.toUpperCase()} <link> audio`, 'audio:mp3'],
])('%j is meant for the bot', async (text, mode) => {
  const link = newLink();
  await chat.cardFor(text.replace('<link>', link), { chat: GROUP });
  expect(chat.modesOf(link)).toEqual([mode]);
});

test.each([
  ['/dl', ''],
  [`/audio@${BOT_NAME}`, 'audio:mp3'],
  [`@${BOT_NAME}`, ''],
  [`@${BOT_NAME} this one in 480p`, '480p'],
  ['mp3 please', 'audio:mp3'],
])('%j in reply to somebody’s link fetches it', async (text, mode) => {
  const link = newLink();
  await chat.cardFor(text, { chat: GROUP, reply_to_message: say(`Look at this ${link}`, { from: MEMBER }) });
  expect(chat.modesOf(link)).toEqual([mode]);
});

test('talk gets no answer', async () => {
  const link = newLink();
  const answers = await answersTo(() => {
    say(`Did you all read this? ${link}`);
    say(`${link} 😂`);
    say(`@other_bot ${link}`);
    say(`It ended 3:1 - 2:0, see ${link} 2:00-1:00`);
    say('we booked on www.hotel.example yesterday');
    say('audio');
    say('this', { entities: behind('this', { this: link }) });
    say(undefined, { photo: [], caption: link });
    say(`https://media.example/@${BOT_NAME} is the address`);
    const shared = say(link, { from: MEMBER });
    for (const remark of ['the best!', 'best', 'this video', 'great audio', 'ok'])
      chat.telegram.replyTo(shared, remark);
  });
  expect([answers, chat.modesOf(link)]).toEqual([[], []]);
});

test('shared documents get no answer', async () => {
  const answers = await answersTo(() => {
    chat.telegram.upload('minutes.pdf', '%PDF-1.4', { chat: GROUP, mime: 'application/pdf' });
    chat.telegram.upload('notes.md', newLink(), { chat: GROUP, caption: 'audio' });
    chat.telegram.upload('trip.txt', newLink(), { chat: GROUP, media_group_id: 'shared' });
  });
  expect(answers).toEqual([]);
});

test('other bots’ commands get no answer', async () => {
  const answers = await answersTo(() => {
    for (const command of ['/dl@other_bot', '/status@other_bot', '/summarise', '/stats'])
      say(`${command} ${newLink()}`);
  });
  expect(answers).toEqual([]);
});

test('a mistyped command with the bot’s name is answered', async () => {
  expect(await answersTo(() => say(`/stauts@${BOT_NAME}`))).toEqual([expect.stringContaining('mean /status?')]);
});

test('a mistyped wish beside a link is answered', async () => {
  expect(await answersTo(() => say(`${newLink()} 2:00-1:00`))).toEqual([expect.stringContaining('must end after')]);
});

test('/dl on the last file of an album has all its files read', async () => {
  const links = [newLink(), newLink()];
  chat.telegram.upload('a.txt', links[0], { chat: GROUP, media_group_id: 'asked' });
  const last = chat.telegram.upload('b.txt', links[1], { chat: GROUP, media_group_id: 'asked', caption: '/dl 720' });
  await chat.box.sees(({ replyTo }) => replyTo === last.message_id);
  expect(links.map((link) => chat.modesOf(link))).toEqual([['720p'], ['720p']]);
});

test('a long paste is taken whole, wherever it was cut', async () => {
  const links = Array.from({ length: 300 }, newLink);
  const pieces = `/dl@${BOT_NAME} ${links.join('\n')}`.match(/[\s\S]{1,4096}/g);
  for (const piece of pieces) say(piece);
  await chat.box.sees(/300 queued/);
  expect(links.flatMap((link) => chat.modesOf(link))).toHaveLength(300);
});

test('an anonymous admin is told why nothing happens, once and only for a request', async () => {
  const anonymous = { from: 1_087_968_824, sender_chat: { id: GROUP, type: 'supergroup' } };
  expect(await answersTo(() => say('Good morning', anonymous))).toEqual([]);
  const link = newLink();
  const answers = await answersTo(() => {
    say(link, anonymous);
    say('/status', anonymous);
  });
  expect([answers, chat.modesOf(link)]).toEqual([[expect.stringContaining('anonymous admin')], []]);
});

/** Sends both updates by which Telegram reports that the bot was added. */
function addBot(group, status) {
  const user = chat.telegram.me;
  const change = { old_chat_member: { user, status: 'left' }, new_chat_member: { user, status } };
  chat.telegram.push({
    my_chat_member: { chat: { id: group, type: 'group' }, from: { id: ADMIN }, date: 1, ...change },
  });
  say(undefined, { chat: group, new_chat_members: [user] });
}

test('added to a group in privacy mode, the bot says once what it hears', async () => {
  const answers = await chat.answersTo(() => addBot(-101, 'member'), -101);
  expect(answers).toEqual([expect.stringContaining(`/dl@${BOT_NAME}`)]);
});

test('added as an admin, or without privacy mode, the bot says nothing', async () => {
  expect(await chat.answersTo(() => addBot(-102, 'administrator'), -102)).toEqual([]);
  chat.telegram.readsAllGroupMessages = true;
  expect(await chat.answersTo(() => addBot(-103, 'member'), -103)).toEqual([]);
});
