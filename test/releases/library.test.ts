import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { chatHelpers, eventually, restoreChat } from './support/chat.js';
import { RELEASES, readRecord } from './support/fixture.js';

const releases = RELEASES().filter(({ folder }) => 'limit' in readRecord(folder, 'chat').cards);

// The tests share one bot and run in order. Subscription 2 is a show with a limit, and 3 is a podcast with a filter.
describe.each(releases)('the library and the subscriptions of $version', ({ folder }) => {
  const { cards } = readRecord(folder, 'chat');
  let box: Awaited<ReturnType<typeof restoreChat>>;

  beforeAll(async () => {
    box = await restoreChat(folder);
    await box.bot();
    await box.sees((message) => message.file);
  });
  afterAll(() => box.close());

  const { lastId, current, tasksOf, tap, tapUnrecorded, confirmIfAsked } = chatHelpers(() => box);
  const choicesOf = async (id) => (await box.json(['subscriptions'])).find((one) => one.id === id).choices;
  const dataOf = (card) => current(card).buttons.map(({ callback_data: data }) => data);
  const batchOf = (card) => JSON.parse(card.buttons[0].callback_data)[1];

  test('a check queues nothing that was fetched, deleted by a limit or left out', async () => {
    const before = box.tasks();
    for (const id of ['2', '3']) expect(await box.json(['subscriptions', 'check', id])).toMatchObject({ queued: 0 });
    expect(box.tasks()).toEqual(before);
  });

  test('every stored file is still there', () => {
    const names = box.files(join(folder, 'downloads'));
    expect(box.files()).toEqual(names);
    for (const name of names)
      expect(box.read(name).equals(readFileSync(join(folder, 'downloads', name))), name).toBe(true);
  });

  test('Details names the video', async () => {
    const since = lastId();
    await tap(cards.single, 'details');
    expect((await box.sees(() => true, since)).text).toContain('Kept video');
  });

  test('Audio queues the sound of the video', async () => {
    await tap(cards.single, 'convert');
    expect(tasksOf('kept').at(-1)).toMatchObject({ status: 'pending', mode: 'audio:mp3' });
  });

  test('Other quality asks the site', async () => {
    await tap(cards.single, 'qualities');
    await eventually(() => box.origin.hits('/api/kept')).toHaveLength(1);
  });

  test('Best quality that fits asks the site', async () => {
    await tapUnrecorded(cards.single, 'fit', 3, 1000);
    await eventually(() => box.origin.hits('/api/snow')).toHaveLength(1);
  });

  test('Send all sends the files of a list', async () => {
    const since = lastId();
    await tapUnrecorded(cards.closedList, 'sendAll', batchOf(cards.closedList));
    expect((await box.sees((message) => message.file, since)).file.caption).toContain('listed');
  });

  test('Stop sending takes its button away', async () => {
    await tapUnrecorded(cards.closedList, 'stopSending', batchOf(cards.closedList));
    await eventually(() => current(cards.closedList).history).not.toEqual([]);
  });

  test('Keep what arrived queues a broken download to keep its part', async () => {
    await tap(cards.broken, 'keepPartial');
    expect(tasksOf('broken')).toMatchObject([{ status: 'pending', mode: 'partial' }]);
  });

  test('an offer obeys the word that was ignored', async () => {
    await tap(cards.ignored, 'offer');
    expect(tasksOf('ignored').map(({ mode }) => mode)).toContain('audio:mp3');
  });

  test('a topic of the help opens', async () => {
    await tap(cards.help, 'help');
    await eventually(() => current(cards.help).history).not.toEqual([]);
  });

  test('a toggle changes its choice', async () => {
    await tap(cards.choices, 'choose', 3, 'no-shorts');
    expect(await choicesOf(3)).toMatchObject({ shorts: false, reject: ['trailer'], keepDays: 9000 });
  });

  test('the button of every choice opens its menu', async () => {
    const menus = cards.choices.buttons.map(({ callback_data: data }) => JSON.parse(data));
    for (const values of menus.filter(([action]) => action === 'choices')) {
      const before = dataOf(cards.choices);
      await tap(cards.choices, ...values);
      await eventually(() => dataOf(cards.choices)).not.toEqual(before);
    }
  });

  test('Type it asks for a value, and the reply sets it', async () => {
    const since = lastId();
    await tapUnrecorded(cards.choices, 'typeChoice', 3, 'every');
    const prompt = await box.sees(({ asksForReply }) => asksForReply, since);
    await box.sees(() => true, box.telegram.replyTo(prompt, '3h').message_id);
    expect(await choicesOf(3)).toMatchObject({ every: 3 * 3600 });
  });

  test('Yes sets the limit that was asked about', async () => {
    const since = lastId();
    await tap(cards.limit, 'confirmChoices');
    await eventually(() => {
      confirmIfAsked(cards.limit, since);
      return choicesOf(2);
    }).toMatchObject({ keep: 1 });
  });

  test('Yes deletes the item that was asked about, with its subtitles', async () => {
    await tap(cards.deletion, 'deleteItem');
    await eventually(() => box.files().filter((name) => name.startsWith('subtitled'))).toEqual([]);
  });

  test('Follow them follows the list that was uploaded', async () => {
    await tap(cards.upload, 'subscriptionList', 'follow');
    expect((await box.json(['subscriptions'])).at(-1)).toMatchObject({ url: box.link('album') });
  });
});
