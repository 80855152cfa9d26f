import { renameSync } from 'node:fs';
import { expect } from 'vitest';
import { waitingFiles } from '../../../src/actions/owed-files.ts';
import { newEntry } from '../../../src/library/trash/move-to-trash.ts';
import { replaceFiles } from '../../../src/library/trash/replace-files.ts';
import { chatIn } from '../../support/chat.js';
import { test } from '../../support/fixtures.js';
import { encode, sound } from '../../support/media.js';
import { gate } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';
import { ADMIN } from '../../support/telegram.js';

const filesIn = ({ messages }) => messages.flatMap(({ file }) => file ?? []);

/** Item 1, with this file, which nobody is owed yet. */
async function oneItem(box, name, body) {
  const chat = await chatIn(box, { SEND_FILES: 'never', MIN_DISK_SPACE_GB: '0' });
  chat.ask('a');
  chat.download(1, name, body);
  await chat.settled();
  const { core } = chat;
  return {
    ...chat,
    send(inParts) {
      chat.deliveries.addRecipient(1, { chatId: ADMIN, inParts });
      core.changes.notifyLocal();
    },
    upgrade(newName, newBody) {
      const fresh = { path: box.write(`downloads/${newName}`, newBody), role: 'media', bytes: newBody.length };
      return replaceFiles(core, core.items.get(1), [fresh], () => core.tasks.rememberFiles(1));
    },
  };
}

/** Keeps the next upload open while `work` runs, and then gives it that answer. */
async function duringUpload(box, work, answer) {
  const held = gate();
  let uploads = 0;
  box.telegram.intercept = ({ method }) => method === 'sendDocument' && ++uploads === 1 && held.then(() => answer);
  await until(() => uploads > 0);
  await work();
  held.open();
}

test("an upgraded file does not go by the old one's id", async ({ box }) => {
  const chat = await oneItem(box, 'a.bin', 'old');
  chat.send();
  await chat.settled();
  await chat.upgrade('a (2).bin', 'better');
  chat.send();
  await chat.settled();
  expect(filesIn(box.telegram).map(({ name, via }) => `${name} ${via}`)).toEqual(['a.bin attach', 'a.bin attach']);
});

test('an upload that fails while its file is upgraded is made with the new file', async ({ box }) => {
  const chat = await oneItem(box, 'a.bin', 'old');
  chat.send();
  await duringUpload(box, () => chat.upgrade('a.new', 'better'), [400, 'Bad Request: file must be non-empty']);
  await chat.settled();
  expect(filesIn(box.telegram).map(({ name }) => name)).toEqual(['a.new']);
});

test('a part of the old file does not count as one of the new', async ({ box }) => {
  const chat = await oneItem(box, 'a.wav', encode('a.wav', ...sound(1)));
  chat.send(true);
  await duringUpload(box, () => chat.upgrade('a (2).wav', encode('a.wav', ...sound(2))));
  await chat.settled();
  expect(filesIn(box.telegram).map(({ caption }) => caption)).toEqual(['Video 1 (1/1)', 'Video 1 (1/1)']);
});

test('a file that an upgrade is renaming is waited for, and not called gone', async ({ box }) => {
  const { core, send } = await oneItem(box, 'a (2).bin', 'better');
  const entry = newEntry(core, { item: core.items.get(1), files: [], reason: 'upgrade' });
  core.items.trash.add({ ...entry, id: 2, upgrade: { itemId: 1, successors: [] } });
  renameSync(`${box.downloads}/a (2).bin`, `${box.downloads}/a.bin`);
  send();
  await until(() => waitingFiles(core)[0]?.wait.kind === 'postponed');
  expect(waitingFiles(core)[0].wait.reason).toContain('upgrade');
});
