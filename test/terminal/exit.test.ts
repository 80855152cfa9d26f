import { symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect } from 'vitest';
import { startUpdates } from '../../src/download/ytdlp/install/schedule.ts';
import { exitCodeOf } from '../../src/terminal/exit-codes.ts';
import { UserError } from '../../src/utils/errors.ts';
import { listen } from '../../src/utils/listen.ts';
import { CAN_HANG, hungMount } from '../support/disks.js';
import { configIn, silent, test } from '../support/fixtures.js';
import { freePort } from '../support/proxies.js';
import { until } from '../support/sandbox.js';

const startWith = (box, YTDLP_PATH) =>
  startUpdates(undefined, configIn(box, { YTDLP_PATH }), silent, AbortSignal.abort());

test.for([
  [
    'a port that is taken',
    1,
    (box) => listen(createServer(), 'WEB_PORT', Number(new URL(box.origin.url('')).port), '127.0.0.1'),
  ],
  ['a YTDLP_PATH that is not there yet', 1, (box) => startWith(box, `${box.dir}/disk/yt-dlp`)],
  ['a YTDLP_PATH that is no program', 2, (box) => startWith(box, box.write('yt-dlp', ''))],
  [
    'a file of yt-dlp options that is not there yet',
    1,
    (box) => configIn(box, { YTDLP_ARGS: `--config-locations ${box.dir}/disk/a.conf` }),
  ],
  ['one port for the page and the metrics', 2, (box) => configIn(box, { WEB_PORT: '8770', HTTP_PORT: '8770' })],
])('%s gives exit code %i', async ([, exitCode, start], { box }) => {
  await expect(async () => start(box)).rejects.toSatisfy(
    (error) => error instanceof UserError && exitCodeOf(error) === exitCode,
  );
});

test('a .env that links to a disk that is not mounted yet gives exit code 1', async ({ box }) => {
  symlinkSync('disk/settings', `${box.dir}/.env`);
  expect(await box.cli(['run'], { TELEGRAM_BOT_TOKEN: '' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('.env cannot be read'),
  });
});

test('a .env that links to nothing is only a warning for a command', async ({ box }) => {
  symlinkSync('disk/settings', `${box.dir}/.env`);
  expect(await box.cli(['status'])).toMatchObject({ code: 0, stderr: expect.stringContaining('.env cannot be read') });
});

test.runIf(CAN_HANG)(
  'on a hung mount, doctor names the disk and ends, and the service ends on SIGTERM',
  async ({ box }) => {
    hungMount(box, box.downloads);
    const doctor = box.cli(['doctor']);
    const service = box.start(['web'], { WEB_PORT: String(await freePort()) });
    await until(() => service.stdout.includes('The page is at'));
    expect((await service.stop()).stderr).toContain('A disk does not answer');
    expect((await doctor).stdout).toMatch(/fail +DOWNLOAD_DIR: the disk of .* does not answer/);
    await until(() => box.processes().length === 0);
  },
);
