import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../../support/fixtures.js';
import { hls, inspect, mp4 } from '../../support/media.js';
import { gate, liveStream } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';
import { sized } from '../../support/sizes.js';

const labels = ({ buttons }) => buttons.map(({ text }) => text);

test('one card goes from queued to cancelled to done, and a title arrives unchanged', async ({ box }) => {
  await box.bot({ SEND_FILES: 'never' });
  const [title, held] = ['<b>1 < 2</i> & _x_', gate()];
  const card = await box.say(box.origin.video('a', { title, file: { gate: held } }), /#1/);
  await box.partial();
  box.telegram.press(card, 'Cancel');
  await until(() => card.text.includes('Cancelled') && box.downloaders().length + box.staged().length === 0);
  held.open();
  box.telegram.press(card, 'Retry');
  await until(() => card.text.includes('Finished'));
  expect([card.text.split('\n')[0], labels(card), box.telegram.messages.length]).toEqual([
    `✅ ${title} #1 · video up to 1080p`,
    ['Send'],
    1,
  ]);
});

test('a duplicate says where its file is, and downloads again by button or when the file is gone', async ({ box }) => {
  await box.bot({ SEND_FILES: 'never' });
  const link = box.origin.video('a');
  await box.say(link, /Finished/);
  const duplicate = await box.say(link, /Video a #1.*\nAlready downloaded as #1: .*Video a \[a\]\.mp4/);
  await box.say(
    box.origin.info('short', { _type: 'url', url: link }),
    /Already downloaded as #1\n.*Video a \[a\]\.mp4/,
  );
  expect(box.origin.hits('/media/')).toHaveLength(1);
  box.telegram.press(duplicate, 'Download again');
  box.telegram.press(duplicate, 'Download again');
  await box.sees(/Finished.*\n.*\(2\)\.mp4/);
  for (const name of box.files()) rmSync(`${box.downloads}/${name}`);
  await box.say(link, /Finished/);
  expect([box.files(), box.origin.hits('/media/').length]).toEqual([['Video a [a].mp4'], 3]);
});

test('a playlist gets one card and one summary, and says when it is cut', async ({ box }) => {
  await box.bot({ MAX_PLAYLIST_VIDEOS: '3' });
  const { origin, telegram } = box;
  telegram.send(
    origin.playlist('Course', [origin.video('a'), origin.url('/watch/dead'), origin.video('b'), origin.video('c')]),
  );
  const summary = await box.sees(/Course finished.*\n2 of 3 finished · 1 failed\n\n1 × The video is gone/);
  expect(telegram.messages.map(({ text }) => text)).toEqual([
    expect.stringMatching(/Cut to the first 3 entries/),
    summary.text,
  ]);
  origin.video('dead');
  telegram.press(summary, 'Retry');
  await box.sees(/Course finished.*\n3 of 3 finished/);
});

test("Keep what arrived retries only the list's failures that left a part", async ({ box }) => {
  await box.bot();
  const whole = mp4({ seconds: 20 });
  const cut = box.origin.video('cut', { body: whole.subarray(0, whole.length >> 1) });
  box.telegram.press(await box.say(`${cut} ${box.origin.url('/watch/gone')}`, /finished in/), 'Keep what arrived');
  await box.sees(/finished in.*\n1 of 2 finished/);
  expect(box.tasks()).toMatchObject([
    { status: 'completed', mode: 'partial' },
    { status: 'failed', mode: '' },
  ]);
});

test('a video inside a playlist offers the whole list', async ({ box }) => {
  await box.bot();
  await box.say('/pause', /Paused/);
  box.telegram.press(
    await box.say('https://www.youtube.com/watch?v=aB3dE5gH7jK&list=PL1', /Waiting|Starting/),
    'Whole playlist',
  );
  expect(await box.reaches('pending', 2)).toMatchObject([{ mode: '' }, { mode: 'playlist', video_id: null }]);
});

test('/formats offers buttons that queue that quality', async ({ box }) => {
  await box.bot();
  const formats = [720, 360].map((height) => ({
    url: box.origin.url(`/${height}.mp4`),
    width: height * 2,
    height,
    filesize: height * 1024,
  }));
  const offer = await box.say(
    `/formats ${box.origin.info('a', { id: 'a', title: 'Talk', formats, subtitles: { de: [{ url: box.origin.url('/de.vtt') }] } })}`,
    /Talk\nSubtitles: de/,
  );
  expect(labels(offer)).toEqual(['720p · 720 KB', '360p · 360 KB', 'Audio']);
  box.telegram.press(offer, /360p/);
  await until(() => box.origin.hits('/360.mp4').length > 0);
  await box.say(`/formats ${box.origin.url('/watch/gone')}`, /The video is gone/);
});

test('a live stream stops by its button, and its address is no duplicate afterwards', async ({ box }) => {
  await box.bot({ SEND_FILES: 'never' });
  const link = liveStream(box.origin, 'show', hls(90));
  const card = await box.say(link, /recording/);
  await until(() => box.origin.hits('/show/index').length > 7);
  box.telegram.press(card, /Stop/);
  await until(() => card.text.includes('Finished'));
  expect(inspect(box.tasks()[0].file_path).seconds).toBeGreaterThan(2);
  await box.say(link, /#2/);
});

test('a burst of messages at the real pace draws no refusal, and a command is answered first', async ({ box }) => {
  await box.bot({ TELEGRAM_PACE_SECONDS: '', SEND_FILES: 'never' });
  const { telegram, origin } = box;
  const count = sized(40, 200);
  telegram.floodGap = 950;
  for (let index = 0; index < count; index++) telegram.send(origin.video(`v${index}`));
  const answer = await box.say('/queue', /waiting/);
  await box.reaches('completed', count);
  await until(() => box.query(`SELECT 1 FROM batches WHERE state <> 'closed'`).length === 0);
  expect([telegram.refusals, box.files().length]).toEqual([[], count]);
  expect(telegram.messages.length).toBeLessThan(15);
  expect(telegram.messages.indexOf(answer)).toBeLessThan(3);
});
