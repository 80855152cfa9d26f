import { readdirSync, readFileSync, statSync } from 'node:fs';
import { expect } from 'vitest';
import { openLog } from '../../src/utils/logger.ts';
import { redact } from '../../src/utils/redact.ts';
import { test } from '../support/fixtures.js';
import { until } from '../support/sandbox.js';
import { TOKEN } from '../support/telegram.js';

test('the log rotates at 10 MB, keeps five, stays private and holds no secret', async ({ box }) => {
  const folder = `${box.dir}/logs`;
  const { log, close } = await openLog({ level: 'info', folder, file: 'a.log' });
  for (let line = 0; line < 75; line++) log.info('x '.repeat(2 ** 19));
  log.error({ err: new Error(`request to http://a/bot${TOKEN}/getMe through socks5://user:p%40ss@b failed`) });
  const current = () => readdirSync(folder).includes('a.log') && readFileSync(`${folder}/a.log`, 'utf8').slice(-3000);
  await until(() => current()?.includes?.('getMe'));
  await close();
  expect(readdirSync(folder).map((name) => [name, statSync(`${folder}/${name}`).mode & 0o777])).toEqual(
    ['', '.1', '.2', '.3', '.4', '.5'].map((end) => [`a.log${end}`, 0o600]),
  );
  expect(Math.round(statSync(`${folder}/a.log.1`).size / 2 ** 20)).toBe(10);
  expect(current()).toContain('bot***/getMe through socks5://user:***@b');
});

test('cookie headers are masked, and a title that only looks like one is not', () => {
  expect(redact('Cookie: sid=1; b=2\nAuthorization: Bearer abc\nCookie: The Movie')).toBe(
    'Cookie: ***\nAuthorization: ***\nCookie: The Movie',
  );
});
