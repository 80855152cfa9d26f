import { mkdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../../support/fixtures.js';
import { encode, H264, inspect, jpeg, made, mp4, picture, sound, tagged } from '../../support/media.js';
import { gate } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';

const hasFile = ({ file }) => file;
const huge = () =>
  encode(
    'huge.mp4',
    ...picture(20, '320x240'),
    ...H264,
    '-b:v',
    '22M',
    '-minrate',
    '22M',
    '-maxrate',
    '22M',
    '-bufsize',
    '4M',
    '-x264-params',
    'nal-hrd=cbr',
  );

test('video, audio and other files come back with their details, and a repeat goes by id', async ({ box }) => {
  await box.bot();
  const { origin } = box;
  const rotated = readFileSync(
    `${made(['-i', `${made([...picture(3), ...H264, 'a.mp4'])}/a.mp4`, '-c', 'copy', '-metadata:s:v', 'rotate=90', '-movflags', '+faststart', 'b.mp4'])}/b.mp4`,
  );
  const { file: video } = await box.say(origin.video('a', { body: rotated, title: 'a; "b" ü' }), hasFile);
  expect(video).toMatchObject({
    kind: 'video',
    width: '120',
    height: '160',
    duration: '3',
    supports_streaming: 'true',
    caption: 'a; "b" ü',
    name: 'a; ＂b＂ ü [a].mp4',
  });
  expect(video.body.equals(rotated)).toBe(true);
  expect(inspect(box.write('thumbnail.jpg', video.thumbnail)).video).toMatchObject([{ width: 240, height: 320 }]);
  expect((await box.say('/send 1', hasFile)).file).toMatchObject({ kind: 'video', via: 'id' });

  const { file: audio } = await box.say(
    `${origin.video('b', { title: 'Song', uploader: 'Band', thumbnail: origin.file('/c.jpg', jpeg()) })} audio`,
    hasFile,
  );
  expect(audio).toMatchObject({ kind: 'audio', title: 'Song', performer: 'Band', thumbnail: expect.any(Buffer) });
  expect(
    (await box.say(origin.file('/c.flac', encode('a.flac', ...sound(2)), { type: 'audio/flac' }), hasFile)).file.kind,
  ).toBe('document');

  const list = await box.say(`${origin.video('d')} ${origin.video('e')}`, /2 of 2 finished/);
  await box.say('/send 99', /no task 99/);
  expect(box.telegram.messages.filter(hasFile)).toHaveLength(4);
  box.telegram.press(list, 'Send all');
  await until(() => box.telegram.messages.filter(hasFile).length === 6);
});

test('the buttons under a video give its audio, another quality and its details', async ({ box }) => {
  await box.bot();
  const { origin, telegram } = box;
  const formats = [120, 240].map((height) => ({
    url: origin.file(`/${height}.mp4`, mp4({ size: `320x${height}` })),
    width: 320,
    height,
  }));
  const video = await box.say(origin.info('a', { id: 'a', title: 'Talk', formats }), hasFile);
  telegram.press(video, 'Details');
  await box.sees(/Talk \[a\]\.mp4 · .*\n1 queued/);
  telegram.press(video, 'Audio');
  await box.sees(({ file }) => file?.kind === 'audio');
  telegram.press(video, 'Other quality');
  telegram.press(await box.sees(/Which quality/), '120p');
  await box.sees(({ file }) => file?.height === '120');
  expect(box.tasks().map(({ mode }) => mode)).toEqual(['', 'audio:mp3', '120p']);
});

test('with SEND_FILES=always, the entries of a playlist come back too', async ({ box }) => {
  await box.bot({ SEND_FILES: 'always' });
  box.telegram.send(box.origin.playlist('list', [box.origin.video('a'), box.origin.video('b')]));
  await until(() => box.telegram.messages.filter(hasFile).length === 2);
  expect(
    box.telegram.messages
      .filter(hasFile)
      .map(({ file }) => file.caption)
      .sort(),
  ).toEqual(['Video a', 'Video b']);
});

test('a slow upload delays no reply and holds no slot, and a failed one fails no task', async ({ box }) => {
  await box.bot({ MAX_CONCURRENT: '1' });
  const held = gate();
  let uploads = 0;
  box.telegram.intercept = ({ method }) =>
    method === 'sendVideo' && ++uploads && held.then(() => [400, 'Bad Request: VIDEO_CONTENT_TYPE_INVALID']);
  box.telegram.send(box.origin.video('a'));
  await until(() => uploads > 0);
  await box.say(box.origin.video('b'), /Finished/);
  held.open();
  await box.sees(/could not be sent.*\n.*Video a \[a\]\.mp4/);
  expect(box.tasks()).toMatchObject([{ status: 'completed' }, { status: 'completed' }]);
});

test('past 50 MB it says where the file is, and offers playable parts', async ({ box }) => {
  await box.bot();
  const offer = await box.say(box.origin.video('a', { body: huge() }), /a bot can send 50 MB.*\n.*Video a \[a\]\.mp4/);
  box.telegram.press(offer, 'Send in parts');
  await box.sees(({ file }) => file?.caption.endsWith('(2/2)'));
  const parts = box.telegram.messages
    .filter(hasFile)
    .map(({ file }, index) => inspect(box.write(`${index}.mp4`, file.body)));
  expect(parts.map(({ video }) => video[0].codec_name)).toEqual(['h264', 'h264']);
  expect(parts.reduce((frames, { video }) => frames + Number(video[0].nb_frames), 0)).toBe(200);
});

test('a local Bot API server gets large files by path, and lists are read from its disk', async ({ box }) => {
  await box.bot();
  box.telegram.localFolder = `${box.dir}/bot-api/`;
  mkdirSync(box.telegram.localFolder);
  const body = tagged('a', 60e6, mp4());
  const { file } = await box.say(box.origin.video('a', { body, title: '100% #1' }), hasFile);
  expect([file.via, file.body.equals(body)]).toEqual(['file', true]);
  await box.sees(/1 of 1 finished/, box.telegram.upload('big.txt', box.origin.video('b'), { bytes: 30e6 }).message_id);
});
