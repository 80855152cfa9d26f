import { readdirSync, readFileSync, statSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { parseCookies } from '../../../src/download/credentials/cookies.ts';
import { closeSharedYtdlp, cookieFile, test, workerIn } from '../../support/fixtures.js';
import { gate } from '../../support/origin.js';
import { until } from '../../support/sandbox.js';

afterAll(closeSharedYtdlp);

const LINE = '.a.example\tTRUE\t/\tTRUE\t4000000000\tsid\ts3cret value';
const COOKIE = {
  domain: '.a.example',
  path: '/',
  secure: true,
  expires: 4_000_000_000,
  name: 'sid',
  value: 's3cret value',
};
const signedIn = { hooks: { route: async () => ({ account: 'default' }) } };

test.for(
  Object.entries({
    'a BOM and CRLF': `\ufeff# Netscape HTTP Cookie File\r\n${LINE}\r\n`,
    'no header': LINE,
    'spaces for tabs': LINE.replaceAll('\t', '    '),
    'spaces around its tabs': LINE.replaceAll('\t', ' \t '),
    'two tabs for one': LINE.replaceAll('\t', '\t\t'),
    'one tab lost': LINE.replace('sid\t', 'sid '),
    'an expiry with an exponent': LINE.replace('4000000000', '4E+09'),
    'a comment in a code page': Buffer.from(`# café\n${LINE}`, 'latin1'),
    'UTF-16': Buffer.from(`\ufeff${LINE}`, 'utf16le'),
    HttpOnly: `#HttpOnly_${LINE}`,
    'a wrong subdomain flag': LINE.replace('TRUE', 'FALSE'),
    "an extension's JSON": JSON.stringify([
      { ...COOKIE, domain: 'a.example', hostOnly: false, expires: undefined, expirationDate: 4_000_000_000.5 },
    ]),
  }),
)('a file with %s is read', ([, content]) => {
  expect(parseCookies(Buffer.from(content))).toEqual([COOKIE]);
});

test('a name with a space, and an empty value, stay in their fields', () => {
  const line = LINE.replace('sid\ts3cret value', 'my sid\t');
  expect(parseCookies(Buffer.from(line))).toEqual([{ ...COOKIE, name: 'my sid', value: '' }]);
});

test.for([
  ['', 'no cookies'],
  [LINE.replace('4000000000', '4.000.000.000'), 'expiry in line 1'],
  [Buffer.from(`${LINE}\n${LINE}é`, 'latin1'), 'line 2 is not UTF-8'],
  ['sid=s3cret; a=b', 'Cookie header'],
  [`${LINE}\ns3cret`, 'line 2'],
  ['[{"value": "s3cret"', 'not valid JSON'],
  ['{"sid": "s3cret"}', 'list of cookies'],
])('%j is refused without its value', ([content, cause]) => {
  expect(() => parseCookies(Buffer.from(content))).toThrow(new RegExp(`^(?!.*s3cret).*${cause}`));
});

test('overlapping attempts each write back what the site gave them', async ({ box }) => {
  const path = box.write('cookies.txt', cookieFile('old-session'), 0o640);
  const { fetch, scratch } = workerIn(box, { COOKIES_FILE: path });
  const held = gate();
  const slow = fetch(
    box.origin.video('a', { file: { gate: held, headers: { 'set-cookie': 'extra=from-a; Path=/' } } }),
    signedIn,
  );
  await until(() => box.origin.hits('/media/a').length > 0);
  await fetch(
    box.origin.video('b', { file: { headers: { 'set-cookie': 'session=new-session; Path=/; Max-Age=999' } } }),
    signedIn,
  );
  held.open();
  await slow;
  expect(parseCookies(readFileSync(path)).map(({ value }) => value)).toEqual(['new-session', 'from-a']);
  const copies = readdirSync(scratch).filter((name) => readFileSync(`${scratch}/${name}`, 'utf8').includes('session'));
  expect([statSync(path).mode & 0o777, copies]).toEqual([0o640, []]);
});

test('a read-only file works and stays as it is', async ({ box }) => {
  const path = box.write('cookies.txt', cookieFile('old-session'), 0o400);
  const url = box.origin.video('a', { file: { headers: { 'set-cookie': 'session=new-session; Path=/' } } });
  expect(await workerIn(box, { COOKIES_FILE: path, USE_ARIA2C: 'true' }).fetch(url, signedIn)).toMatchObject({
    kind: 'files',
  });
  expect(box.origin.hits('/media/')[0].headers.cookie).toContain('session=old-session');
  expect(readFileSync(path, 'utf8')).toBe(cookieFile('old-session'));
});

test('cookies and passwords reach neither the process list nor the log', async ({ box }) => {
  const secrets = {
    COOKIES_FILE: box.write('cookies.txt', cookieFile('s3cret-session')),
    YTDLP_ARGS: '--video-password s3cret-word -v',
    USE_ARIA2C: 'true',
    YTDLP_RUNNER: 'plain',
  };
  const { fetch } = workerIn(box, secrets);
  const held = gate();
  const slow = fetch(box.origin.video('a', { file: { gate: held } }), signedIn);
  await until(() => box.origin.hits('/media/a').length > 0);
  expect(JSON.stringify(box.downloaders())).toMatch(/^(?!.*s3cret).*yt-dlp/);
  held.open();
  const outcomes = [await slow, await fetch(box.origin.info('b', { error: 'Bad token s3cret-session' }), signedIn)];
  expect(JSON.stringify(outcomes)).toMatch(/^(?!.*s3cret).*Bad token \*\*\*/);
});
