import { afterAll, beforeAll } from 'vitest';
import { Sandbox, until } from './sandbox.js';
import { ADMIN } from './telegram.js';

let links = 0;

/** A link that no other test has. The queue is paused, so it is never fetched. */
export const newLink = () => `https://media.example/v${++links}.mp4`;

/** One bot with a paused queue for all the tests of a file. */
export function pausedChat() {
  const chat = new PausedChat();
  beforeAll(async () => {
    chat.box = await Sandbox.create();
    await chat.box.bot();
    chat.telegram = chat.box.telegram;
    await chat.box.say('/pause', /Paused/);
  });
  afterAll(() => chat.box.close());
  return chat;
}

class PausedChat {
  /** @type {Sandbox} */
  box;
  /** @type {import('./telegram.js').Telegram} */
  telegram;

  /** The modes in which a link is queued, oldest first. */
  modesOf(link) {
    return this.box.query('SELECT mode FROM tasks WHERE url = ? ORDER BY id', link).map(({ mode }) => mode);
  }

  /** Waits until the link has that many tasks, and returns their modes. */
  async queued(link, count = 1) {
    await until(
      () => this.modesOf(link).length >= count,
      () => `${count} tasks for ${link} in:\n${this.telegram.transcript()}\n${this.box.lastBot.stdout}`,
    );
    return this.modesOf(link);
  }

  /** Waits for the bot's next message after one that the stand-in sent. */
  answerTo({ message_id: id }, pattern = /./) {
    return this.box.sees(pattern, id);
  }

  /** Sends a link, and returns its card. */
  cardFor(text, options) {
    const { message_id: id } = this.telegram.send(text, options);
    return this.box.sees(({ replyTo }) => replyTo === id);
  }

  /** The texts with which the bot answers what `act` sends. A list that is sent after it shows when all has been read. */
  async answersTo(act, chat = ADMIN) {
    await until(() => this.box.query('SELECT 1 FROM batches WHERE card_id IS NULL').length === 0);
    const since = this.telegram.nextId();
    act();
    const { message_id: marker } = this.telegram.upload('marker.txt', newLink(), { chat, caption: '/dl' });
    await this.box.sees(({ replyTo }) => replyTo === marker);
    return this.telegram.messages.filter(({ id, replyTo }) => id > since && replyTo !== marker).map(({ text }) => text);
  }

  async restart() {
    await this.box.lastBot.stop();
    await this.box.bot();
  }
}

/** The entities that put links behind these words of a text. */
export const behind = (text, links) =>
  Object.entries(links).map(([label, url]) => ({
    type: 'text_link',
    offset: text.indexOf(label),
    length: label.length,
    url,
  }));

export const FORWARD = { forward_origin: { type: 'hidden_user', date: 1, sender_user_name: 'A channel' } };
