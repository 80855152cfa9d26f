import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { inheritUserInfo } from '../../src/links/password.ts';
import { validate } from '../../src/links/validate.ts';
import { hidePasswords } from '../../src/utils/redact.ts';
import { closeSharedYtdlp, test, workerIn } from '../support/fixtures.js';
import { hls, inspect, mp4 } from '../support/media.js';

afterAll(closeSharedYtdlp);

const MARK = 'kettle-4711';
const CREDENTIALS = btoa(`ann@mail.example:${MARK}/x`);
const signedIn = (url) => url.replace('//', `//ann%40mail.example:${MARK}%2Fx@`);
const holdsPassword = (text) => text.includes(MARK) || text.includes(CREDENTIALS);

function commandLines() {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => {
      try {
        return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
      } catch {
        return '';
      }
    });
}

/** Puts the first site behind the password. Returns the command lines that showed it while a request was made. */
function protect(origin) {
  const shown = [];
  origin.intercept = ({ site, headers }) => {
    shown.push(...commandLines().filter(holdsPassword));
    return site === '127.0.0.1' && headers.authorization !== `Basic ${CREDENTIALS}` ? 401 : undefined;
  };
  return shown;
}

test.for(['warm', 'plain'])(
  'under the %s runner the password is in no file, outcome or command line',
  async (runner, { box }) => {
    const shown = protect(box.origin);
    const worker = workerIn(box, { YTDLP_RUNNER: runner, WRITE_INFO_JSON: 'true', USE_ARIA2C: 'true' });
    const outcome = await worker.fetch(signedIn(box.origin.file('/talk.mp4', mp4())), { words: 'audio' });
    expect(outcome.files.map(({ role }) => role)).toEqual(['media', 'info']);
    expect(outcome.files.filter(({ path }) => holdsPassword(readFileSync(path)))).toEqual([]);
    expect(holdsPassword(JSON.stringify(outcome))).toBe(false);
    expect(shown).toEqual([]);
  },
);

test('a clip with an open end is taken from a stream behind a password', async ({ box }) => {
  protect(box.origin);
  const outcome = await workerIn(box).fetch(signedIn(box.origin.folder('/show', hls(6))), { words: '0:04-' });
  expect(outcome, outcome.log).toMatchObject({ kind: 'files' });
  expect(inspect(outcome.files[0].path).seconds).toBeCloseTo(2, 0);
});

test('a redirect to another origin does not carry the password', async ({ box }) => {
  const { origin } = box;
  protect(origin);
  const location = origin.file('/mirror.mp4', mp4(), { site: 2 });
  const link = origin.route('/moved.mp4', (_, response) => response.writeHead(302, { location }).end());
  expect((await workerIn(box).fetch(signedIn(link))).files).toHaveLength(1);
  expect([...new Set(origin.hits('/mirror').map(({ headers }) => headers.authorization))]).toEqual([undefined]);
});

test("a feed's entries get its password on its own origin only", async ({ box }) => {
  const { origin } = box;
  protect(origin);
  const [own, foreign] = [origin.url('/1.mp3'), origin.url('/2.mp3', 2)];
  const items = [own, foreign].map((url) => `<item><title>Part</title><enclosure url="${url}"/></item>`);
  const feed = origin.file(
    '/feed.xml',
    `<?xml version="1.0"?><rss><channel><title>Show</title>${items.join('')}</channel></rss>`,
  );
  const { entries } = await workerIn(box).fetch(signedIn(feed));
  expect(entries.map(({ url }) => url)).toEqual([signedIn(own), foreign]);
});

test.each([
  ['https://a:b@show.example/feed', 'https://SHOW.example:443/1', 'https://a:b@SHOW.example:443/1'],
  ['http://a:$&@show.example/feed', 'https://show.example/1', 'https://a:$&@show.example/1'],
  ['https://a:b@show.example/feed', 'http://show.example/1', 'http://show.example/1'],
  ['https://a:b@show.example/feed', 'https://show.example:8443/1', 'https://show.example:8443/1'],
  ['https://a:b@show.example/feed', 'https://cdn.show.example/1', 'https://cdn.show.example/1'],
  ['https://a:b@show.example/feed', 'https://c:d@show.example/1', 'https://c:d@show.example/1'],
])('in %s, the entry %s becomes %s', (feed, entry, expected) => {
  expect(inheritUserInfo(entry, feed)).toBe(expected);
});

test.each([
  ['https://ann@mail.example:p@ss@show.example/a', 'https://ann@mail.example:***@show.example/a'],
  ['https://show.example:8443/@ann', 'https://show.example:8443/@ann'],
  ['https://show.example:8443?mail=ann@mail.example', 'https://show.example:8443?mail=ann@mail.example'],
])('%s is shown as %s', (link, shown) => {
  expect(hidePasswords(link)).toBe(shown);
});

test.each([`https://ann:${MARK}/x@show.example/a`, `htps://ann:${MARK}${'x'.repeat(90)}@show.example/a`])(
  'the invalid link %.40s is named without its password',
  (link) => {
    expect(validate(link).text).toMatch(/:\/\/ann:\*\*\*@show\.example\/a$/);
  },
);
