import { execFileSync } from 'node:child_process';
import { readdirSync, statSync, truncateSync } from 'node:fs';
import { expect } from 'vitest';
import { cutPart, planParts } from '../../../src/media/parts.ts';
import { freeBytesOf } from '../../../src/storage/make-room.ts';
import { withRoomFor } from '../../../src/storage/temporary-room.ts';
import { chatIn } from '../../support/chat.js';
import { test } from '../../support/fixtures.js';
import { encode, picture, sound } from '../../support/media.js';
import { ADMIN } from '../../support/telegram.js';

const { signal } = new AbortController();
const packetsOf = (path) =>
  execFileSync('ffprobe', ['-v', 'error', '-of', 'csv', '-show_entries', 'packet=stream_index', path])
    .toString()
    .match(/^packet/gm).length;
const captions = ({ messages }) => messages.flatMap(({ file }) => file?.caption ?? []);

test('the parts of a file with B-frames fit, and have each of its packets once', async ({ box }) => {
  const withBFrames = ['-c:v', 'libx264', '-preset', 'ultrafast', '-g', '20', '-bf', '2', '-c:a', 'mp2'];
  const body = encode('long.mkv', ...picture(40, '32x32'), ...sound(40), ...withBFrames);
  const path = box.write('long.mkv', body);
  const limit = body.length * 0.7;
  const paths = [];
  for (const [index, part] of (await planParts(path, limit, signal)).entries())
    paths.push(await cutPart(path, part, { folder: box.dir, number: index + 1 }, signal));
  expect(paths.map((part) => statSync(part).size <= limit)).toEqual([true, true]);
  expect(packetsOf(paths[0]) + packetsOf(paths[1])).toBe(packetsOf(path));
});

/** Asks for the parts of a recording of sound, which has 88 kB a second. */
async function askForParts(box, seconds) {
  const chat = await chatIn(box, { SEND_FILES: 'never', MIN_DISK_SPACE_GB: '0' });
  chat.ask('a');
  chat.download(1, 'a.wav', encode('a.wav', ...sound(seconds)));
  chat.deliveries.addRecipient(1, { chatId: ADMIN, inParts: true });
  return chat;
}

test('parts shrink until a gateway takes them, and are cut one at a time', async ({ box }) => {
  const chat = await askForParts(box, 102);
  const staging = `${box.downloads}/.autodl`;
  const partsOnDisk = [];
  box.telegram.intercept = ({ method }) => {
    if (method !== 'sendDocument') return undefined;
    const names = readdirSync(staging, { recursive: true }).filter((name) => name.endsWith('.wav'));
    partsOnDisk.push(names.length);
    return statSync(`${staging}/${names[0]}`).size > 5e6 && { page: 413 };
  };
  await chat.settled();
  expect(captions(box.telegram)).toEqual(['Video 1 (1/3)', 'Video 1 (2/3)', 'Video 1 (3/3)']);
  expect(partsOnDisk).toEqual([1, 1, 1, 1]);
});

test('Send again sends only the part that was not confirmed', async ({ box }) => {
  const chat = await askForParts(box, 2);
  const parts = [
    { start: null, end: 1, bytes: 1e5 },
    { start: 1, end: null, bytes: 1e5 },
  ];
  chat.deliveries.setParts(chat.deliveries.next({ chatId: ADMIN, worker: '' }, 0).id, parts);
  box.telegram.intercept = ({ payload }) => payload.caption === 'Video 1 (1/2)' && { hangUp: true };
  await chat.settled();
  box.telegram.intercept = () => {};
  const [, deliveryId] = JSON.parse((await box.sees(/may still arrive/)).buttons[0].callback_data);
  chat.deliveries.resume(deliveryId, { chatId: ADMIN });
  chat.core.changes.notifyLocal();
  await chat.settled();
  expect(captions(box.telegram)).toEqual(['Video 1 (2/2)', 'Video 1 (1/2)']);
  expect(chat.deliveries.resume(deliveryId, { chatId: ADMIN })).toBe(false);
});

test('a part is cut in DATA_DIR when DOWNLOAD_DIR is at its limit, and nowhere without room', async ({ box }) => {
  const settings = { DOWNLOAD_DIR: box.downloads, MIN_DISK_SPACE_GB: 1e6 };
  const cut = (bytes) => withRoomFor(settings, { bytes, name: 'part', scratch: `${box.dir}/scratch` }, async () => {});
  expect((await cut(1)).folder).toBe(`${box.dir}/scratch/part`);
  await expect(cut(2 * (await freeBytesOf(box.dir)))).rejects.toThrow(/neither DOWNLOAD_DIR nor DATA_DIR has/);
});

/** Delivers a recording whose two parts could not be joined. */
async function deliverUnjoined(box, laterBytes) {
  const chat = await chatIn(box);
  chat.ask('a');
  const files = Object.entries({ 'Show.ts': 4, 'Show - part 2.ts': laterBytes }).map(([name, bytes]) => {
    const path = box.write(`downloads/${name}`, '');
    truncateSync(path, bytes);
    return { path, role: 'media', bytes };
  });
  chat.end(1, { kind: 'files', title: 'The show', files, warnings: [], live: true });
  await chat.settled();
}

test('each file of a recording is sent, and a later one under its own name', async ({ box }) => {
  await deliverUnjoined(box, 4);
  expect(captions(box.telegram)).toEqual(['The show', 'Show - part 2.ts']);
});

test('a later file of a recording that is too large does not offer the parts of the first', async ({ box }) => {
  await deliverUnjoined(box, 60e6);
  const note = box.telegram.messages.find(({ text }) => text?.includes('It has 60 MB'));
  expect([note.text, note.buttons]).toEqual([expect.stringContaining('Show - part 2.ts'), []]);
});
