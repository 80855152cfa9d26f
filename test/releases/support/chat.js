import { expect } from 'vitest';
import { until } from '../../support/sandbox.js';
import { readRecord, restore } from './fixture.js';

export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 50 });

/** As `restore`, with the release's messages in the chat. */
export async function restoreChat(folder) {
  const box = await restore(folder);
  await box.withTelegram();
  const { messages } = readRecord(folder, 'chat', box.place);
  box.telegram.messages.push(...messages.map((message) => ({ ...message, history: [] })));
  // The stand-in numbers updates and messages together, and new ones must come after the stored ones.
  for (let id = 0; id < messages.at(-1).id + 100; id++) box.telegram.nextId();
  return box;
}

export function chatHelpers(box) {
  const tasksOf = (name) => box().query('SELECT * FROM tasks WHERE url = ? ORDER BY id', box().link(name));

  /** Taps the button whose data begins with these values, and waits until the bot has answered the tap. */
  async function tap(card, ...values) {
    const { telegram } = box();
    const start = JSON.stringify(values).slice(0, -1);
    const button = card.buttons.find(({ callback_data: data }) => data?.startsWith(start));
    const answered = telegram.toasts.length;
    telegram.press(card, button.text);
    await until(() => telegram.toasts.length > answered);
  }

  return {
    tasksOf,
    tap,
    statusesOf: (name) => tasksOf(name).map(({ status }) => status),
    lastId: () => box().telegram.messages.at(-1).id,
    current: (card) => box().telegram.messages.find(({ id }) => id === card.id),

    /** For a button that no stored card has, such as one that needs a YouTube link or a file of 50 MB. */
    tapUnrecorded: (card, ...values) =>
      tap({ ...card, buttons: [{ text: 'Button', callback_data: JSON.stringify(values) }] }, ...values),

    /** Agrees if the bot has asked a question, in the card or in a message after `since`. */
    confirmIfAsked(card, since) {
      const { telegram } = box();
      const yes = /^yes|^unsubscribe$/i;
      const asked = telegram.messages.filter(({ id }) => id === card.id || id > since);
      const question = asked.find(({ buttons }) => buttons.some(({ text }) => yes.test(text)));
      if (question) telegram.press(question, yes);
    },
  };
}
