import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../../src/handlers/commands/catalog.ts';
import { newLink, pausedChat } from '../../support/paused-chat.js';
import { ROOT, until } from '../../support/sandbox.js';

const chat = pausedChat();
const statusOf = (link) => chat.box.query('SELECT status FROM tasks WHERE url = ?', link)[0].status;
const idOf = (link) => chat.box.query('SELECT id FROM tasks WHERE url = ?', link)[0].id;

test('/start fits on a phone, and has examples', async () => {
  const rows = (await chat.box.say('/start')).text.split('\n');
  expect(rows.length).toBeLessThanOrEqual(12);
  expect(rows.filter((row) => row.length > 40)).toEqual([]);
  expect(rows).toContain('<link> audio – only the sound');
});

test('/help names every command that has a handler', async () => {
  const folder = join(ROOT, 'src/handlers');
  const sources = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const handled = sources.flatMap((name) =>
    [...readFileSync(join(folder, name), 'utf8').matchAll(/\.command\('(\w+)'/g)].map(([, command]) => `/${command}`),
  );
  const listed = [...(await chat.box.say('/help')).text.match(/\/\w+/g), '/help', '/start'];
  expect(handled).toContain('/status');
  expect(listed).toEqual(expect.arrayContaining(handled));
});

test('/list is /queue', async () => {
  expect((await chat.box.say('/list')).text).toBe((await chat.box.say('/queue')).text);
});

test('/unsubscribe looks its number up', async () => {
  expect((await chat.box.say('/unsubscribe 77')).text).toMatch(/no subscription 77/);
});

test.for([
  ['/upgrade #9001 720p', /no item 9001/],
  ['/upgrade --subscription 77 --quality 720', /no subscription 77/],
  ['/upgrade 9001 soon', /Use it like this/],
])('%s is read', async ([text, answer]) => {
  expect((await chat.box.say(text)).text).toMatch(answer);
});

test('a topic of /help opens in place', async () => {
  const help = await chat.box.say('/help');
  chat.telegram.press(help, 'Options');
  await until(() => help.text.includes('folder:Talks'));
  expect(help.buttons.map(({ text }) => text)).toEqual(['‹ All topics']);
});

test.each(COMMANDS.filter(({ question }) => question).map(({ name }) => name))(
  '/%s asks for its argument',
  async (name) => {
    expect(await chat.box.say(`/${name}`)).toMatchObject({ asksForReply: true, text: expect.stringContaining('?') });
  },
);

test('a reply to the question runs the command, also after a restart', async () => {
  const [question, link] = [await chat.box.say('/audio'), newLink()];
  await chat.restart();
  chat.telegram.replyTo(question, link);
  expect(await chat.queued(link)).toEqual(['audio:mp3']);
});

test('only the next message answers a question without being a reply', async () => {
  const links = [newLink(), newLink()];
  await chat.box.say('/audio');
  for (const link of links) await chat.cardFor(link);
  expect(links.map((link) => chat.modesOf(link))).toEqual([['audio:mp3'], ['']]);
});

test('a link that is sent while a number is asked for is a download', async () => {
  const link = newLink();
  chat.telegram.replyTo(await chat.box.say('/cancel'), link);
  expect(await chat.queued(link)).toEqual(['']);
});

test('a number answers the question of /cancel', async () => {
  const link = newLink();
  await chat.cardFor(link);
  await chat.answerTo(chat.telegram.replyTo(await chat.box.say('/cancel', /Which/), `#${idOf(link)}`), /ancelled/);
  expect(statusOf(link)).toBe('cancelled');
});

test('a word in reply to a question for a number is told what is wanted', async () => {
  const answer = await chat.answerTo(chat.telegram.replyTo(await chat.box.say('/send', /Which/), 'the talk'));
  expect(answer.text).toContain('a number such as 12');
});

test('a command in reply to a card needs no number', async () => {
  const link = newLink();
  await chat.answerTo(chat.telegram.replyTo(await chat.cardFor(link), '/Cancel'), /ancelled/);
  expect(statusOf(link)).toBe('cancelled');
});

test('a mistyped command suggests the right one, and downloads nothing', async () => {
  const link = newLink();
  const answers = await chat.answersTo(() => {
    chat.telegram.send(`/subcribe ${link}`);
    chat.telegram.upload('list.txt', link, { caption: '/subcribe' });
    chat.telegram.send(`Subscribe ${link}`);
  });
  expect(answers).toEqual(Array(3).fill(expect.stringContaining('mean /subscribe?')));
  expect(chat.modesOf(link)).toEqual([]);
});

test('an edited command is never a download, and only a changed one is answered', async () => {
  const link = newLink();
  const command = chat.telegram.send(`/history ${link}`);
  await chat.answerTo(command);
  expect(await chat.answersTo(() => chat.telegram.edit(command, command.text))).toEqual([]);
  for (const text of [`/dl ${link}`, link])
    expect(await chat.answersTo(() => chat.telegram.edit(command, text))).toEqual([expect.stringMatching(/^An edit/)]);
  expect(chat.modesOf(link)).toEqual([]);
});

test('a reaction to a link that answered /subscribe downloads nothing', async () => {
  const link = chat.box.origin.url('/no-such-channel');
  const answer = chat.telegram.replyTo(await chat.box.say('/subscribe', /Which/), link);
  await chat.answerTo(answer);
  await chat.answersTo(() => chat.telegram.edit(answer, link));
  expect(chat.modesOf(link)).toEqual([]);
});
