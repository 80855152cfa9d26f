import { expect } from 'vitest';
import { albumCaption, withPhoneWarning } from '../../../src/chat/delivery/phone-warning.ts';
import { summarizeFormats } from '../../../src/download/run/results/formats.ts';
import { attemptFor } from '../../../src/queue/dispatch/attempts.ts';
import { chatIn } from '../../support/chat.js';
import { test } from '../../support/fixtures.js';
import { encode, mp4, picture } from '../../support/media.js';
import { ADMIN } from '../../support/telegram.js';

const vp9 = () => encode('vp9.mp4', ...picture(1), '-c:v', 'libvpx-vp9', '-deadline', 'realtime');

test('a VP9 video says that it may not play, and has a button for H.264', async ({ box }) => {
  const chat = await chatIn(box);
  chat.ask('reel');
  chat.download(1, 'reel.mp4', vp9());
  const { file, buttons } = await box.sees(({ file }) => file);
  expect(file.caption).toBe('Video 1\n\n⚠️ VP9 video may not play on a phone.');
  expect(buttons[0]).toMatchObject({ text: 'Get one that plays', callback_data: '["convert",1,"h264"]' });
});

test('so does its first part', async ({ box }) => {
  const chat = await chatIn(box, { SEND_FILES: 'never', MIN_DISK_SPACE_GB: '0' });
  chat.ask('reel');
  chat.download(1, 'reel.mp4', vp9());
  chat.deliveries.addRecipient(1, { chatId: ADMIN, inParts: true });
  const { file, buttons } = await box.sees(({ file }) => file);
  expect([file.caption, buttons[0].text]).toEqual([expect.stringMatching(/1\/1.*VP9/s), 'Get one that plays']);
});

test.for([
  [['vp9', 'av01.0.08M.08', 'none'], true],
  [['vp9', 'avc1.64001f'], undefined],
  [['vp9', undefined], undefined],
  [[], undefined],
])('whether a site with the codecs %j is known to lack H.264', ([codecs, expected]) => {
  const formats = codecs.map((vcodec) => ({ vcodec, height: 720 }));
  expect(summarizeFormats({ formats, subtitles: {}, automatic_captions: {} }).lacksH264).toBe(expected);
});

test('there is no button where H.264 was asked for already', async ({ box }) => {
  const task = { id: 1, kind: 'video', mode: 'h264' };
  const message = await withPhoneWarning({ caption: 'Reel' }, task, box.write('reel.mp4', vp9()));
  expect(message).toEqual({ caption: expect.stringContaining('The site gave no H.264') });
});

test('an album has the warning only when one of its videos needs it', async ({ box }) => {
  const [plays, mayNot] = [box.write('a.mp4', mp4()), box.write('b.mp4', vp9())];
  expect(await albumCaption('Post', [plays])).toBe('Post');
  expect(await albumCaption('Post', [plays, mayNot])).toContain('may not play');
});

test.for([
  ['a link sent alone', {}, ['a'], '', true],
  ['a link with a quality', {}, ['a'], '1080p', undefined],
  ['one of several links', { SEND_FILES: 'always' }, ['a', 'b'], '', undefined],
  ['a link whose file is not sent', { SEND_FILES: 'never' }, ['a'], '', undefined],
])('whether %s is fetched for a phone', async ([, settings, names, mode, expected], { box }) => {
  const { ask, core } = await chatIn(box, settings);
  ask(names);
  expect(attemptFor(core, { ...core.tasks.get(1), mode }).isForPhone).toBe(expected);
});
