import { readFileSync } from 'node:fs';
import { parse } from 'dotenv';
import { expect } from 'vitest';
import { loadConfig, SETTINGS } from '../src/config.ts';
import { optionsOf } from '../src/queue/dispatch/attempts.ts';
import { defaultsOf } from './releases/support/surface.js';
import { test } from './support/fixtures.js';
import { ROOT } from './support/sandbox.js';

test('the manual lists every setting, with its real default', () => {
  const listed = defaultsOf(`${ROOT}/dist/cli.js`);
  expect(Object.keys(listed).sort()).toEqual(Object.keys(SETTINGS).sort());
  expect(loadConfig(listed)).toEqual(loadConfig({}));
});

test('.env.example has only real settings, with their real defaults', () => {
  const listed = parse(readFileSync(`${ROOT}/.env.example`, 'utf8').replace(/^#(?=\w+=)/gm, ''));
  expect(listed).toHaveProperty('DOWNLOAD_DIR');
  expect(Object.keys(SETTINGS)).toEqual(expect.arrayContaining(Object.keys(listed)));
  expect(loadConfig(listed)).toEqual(loadConfig({}));
});

test('wrong settings are reported together, by name, without their secrets', async ({ box }) => {
  const { code, stderr } = await box.cli(['status'], {
    MAX_CONCURRENT: 'eight',
    SKIP_HLS: 'maybe',
    TELEGRAM_ADMIN_IDS: '777000',
    PROXIES: 'ftp://user:s3cret@a.example',
    SITE_LIMITS: 'youtube.com',
    YTDLP_ARGS: '--wirte-subs',
  });
  expect([code, stderr.trim().split('\n').length, stderr.includes('s3cret')]).toEqual([2, 7, false]);
  expect(stderr).toContain("MAX_CONCURRENT must be a whole number from 1, got 'eight'");
  expect(stderr).toContain('no such option: --wirte-subs');
});

test.for([
  '%(title)',
  '%(title.%(ext',
  '../%(id)s.%(ext)s',
  'a/../../%(id)s',
  '/srv/%(id)s',
  '~/%(id)s',
  '$HOME/%(id)s',
  '.autodl/%(id)s',
  '%(id)s/',
  'by-colour',
])('the template %s is refused', (template) => {
  expect(() => loadConfig({ OUTPUT_TEMPLATE: template })).toThrow(/OUTPUT_TEMPLATE must be/);
});

test('a .env of autodl_enhanced works as it is, however it was saved', async ({ box }) => {
  const lines = [
    'LOG_LEVEL=WARNING',
    'MAX_VIDEO_QUALITY=4K',
    'USE_ARIA2C=False',
    'MIN_CONCURRENT=2',
    'MIN_DISK_SPACE_GB=0.0',
    'COOKIES_FILE=missing.txt',
    'export BASE="my videos" # here',
    'DOWNLOAD_DIR=$' + '{BASE}/#1 # and here',
  ];
  box.write('.env', Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le'));
  expect(await box.cli(['get', box.origin.video('a')])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('missing.txt is not used'),
  });
  expect(box.files(`${box.dir}/my videos/#1`)).toEqual(['Video a [a].mp4']);
});

test('a .env in a code page is refused only when a value depends on it', async ({ box }) => {
  box.write('.env', Buffer.from('# café\nMAX_CONCURRENT=2 # café\n', 'latin1'));
  expect(await box.cli(['status'])).toMatchObject({ code: 0 });
  box.write('.env', Buffer.from('# café\nDATA_DIR=a#vidéos\n', 'latin1'));
  expect(await box.cli(['status'])).toMatchObject({ code: 2, stderr: expect.stringContaining('Line 2 of .env') });
});

test('SKIP_HLS and SKIP_DASH reach the attempt', () => {
  const skipFor = (env) => optionsOf({ config: loadConfig(env) }).skip;
  expect(skipFor({ SKIP_HLS: 'true', SKIP_DASH: 'TRUE' })).toEqual(['hls', 'dash']);
  expect(skipFor({})).toEqual([]);
});
