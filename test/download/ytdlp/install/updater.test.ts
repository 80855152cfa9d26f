import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { findProgram } from '../../../../src/utils/processes.ts';
import { test } from '../../../support/fixtures.js';
import { gate } from '../../../support/origin.js';
import { build, buildThatFindsNothing, markAsPassed, publishRelease } from '../../../support/releases.js';
import { until, YTDLP } from '../../../support/sandbox.js';

const managed = { YTDLP_PATH: '' };

test('an explicit YTDLP_PATH is never replaced', async ({ box }) => {
  const env = { YTDLP_PATH: findProgram(YTDLP), YTDLP_AUTO_UPDATE: 'true' };
  publishRelease(box, { 'yt-dlp': build('2030.01.01') });
  await box.bot(env);
  await box.say('/update', /YTDLP_PATH is set/);
  expect([box.origin.requests, existsSync(`${box.dir}/data/yt-dlp`)]).toEqual([[], false]);
});

test('a bot with a current yt-dlp does not wait for a slow release server, and swaps between attempts', async ({
  box,
}) => {
  const held = gate();
  markAsPassed(box, build('2030.01.01'));
  publishRelease(box, { 'yt-dlp': build('2030.01.01') });
  box.origin.file('/release/yt-dlp', build('2030.01.01'), { gate: held });
  const onPath = box.write('bin/yt-dlp', build('2999.01.01'), 0o755);
  const bot = await box.bot({
    ...managed,
    YTDLP_AUTO_UPDATE: 'true',
    PATH: `${onPath.slice(0, -7)}:${process.env.PATH}`,
  });
  await box.say(box.origin.video('a'), /Finished/);
  held.open();
  await until(() => bot.stdout.includes('yt-dlp is now 2030.01.01'));
  await box.say(box.origin.video('b'), /Finished/);
  expect(readFileSync(`${box.dir}/ran`, 'utf8')).toBe('2999.01.01\n2030.01.01\n');
  await box.say('/update', /2030.01.01 is the newest/);
  await box.say('/update —rollback', /no earlier yt-dlp/);
});

test('get points to the update only when an old yt-dlp fails', async ({ box }) => {
  const advice = async (content, link) =>
    (await box.cli(['get', link], { YTDLP_PATH: box.write('yt-dlp', content, 0o755) })).stderr.includes(
      'autodl update',
    );
  const gone = box.origin.url('/watch/gone');
  expect([
    await advice(buildThatFindsNothing('2020.01.01'), gone),
    await advice(buildThatFindsNothing('2999.01.01'), gone),
    await advice(build('2020.01.01'), box.origin.video('a')),
  ]).toEqual([true, false, false]);
});
