import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/sandbox.js';

const MB = 1024 ** 2;
const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const EACH_IS_SLOW = { line: 1000 * MB, each: 5 * MB };
const FULL = { line: 12 * MB, each: 1000 * MB };

function play(...downloads) {
  const env = { ...process.env, PYTHONPATH: `${ROOT}/python/plugins` };
  const script = `${import.meta.dirname}/line_model.py`;
  return JSON.parse(execFileSync('python3', [script, JSON.stringify(downloads)], { env, encoding: 'utf8' }));
}

test('where each connection is slow, one becomes sixteen within a quarter of a second', () => {
  expect(play({ ...EACH_IS_SLOW, seconds: 0.24 })).toMatchObject([{ first: 1, last: 16 }]);
});

test('a full line never gets more than six, however its rate wavers', () => {
  const downloads = Array.from({ length: 20 }, (_, seed) => ({
    ...FULL,
    noise: 0.3,
    seed,
    seconds: 40,
    after: 2 * DAY,
  }));
  expect(Math.max(...play(...downloads).map(({ peak }) => peak))).toBeLessThanOrEqual(6);
});

test('a full line gets no more than six in a long download, whose connections stay open', () => {
  expect(play({ ...FULL, stayOpen: true, seconds: 400 })[0].peak).toBeLessThanOrEqual(6);
});

test.for([2, 5, 6, 8])('%i slow streams at once get sixteen connections', (streams) => {
  expect(play({ ...EACH_IS_SLOW, streams, seconds: 1 })[0].last).toBe(16);
});

test('a line that three connections fill gets at least three and at most six', () => {
  const [{ peak }] = play({ line: 12 * MB, each: 5 * MB, seconds: 300 });
  expect(peak).toSatisfy((count) => count >= 3 && count <= 6);
});

test('a line that has become free gets more connections', () => {
  expect(play({ ...FULL, seconds: 100 }, { ...EACH_IS_SLOW, seconds: 100 })[1].last).toBe(16);
});

test('a server that allows four is tested less and less often', () => {
  const [{ last, refusals }] = play({ ...EACH_IS_SLOW, allowed: 4, seconds: 22 * MINUTE });
  expect([last > 1 && last <= 4, refusals]).toEqual([true, 4]);
});

test('refusals halve the connections down to one', () => {
  const [, refused] = play({ ...EACH_IS_SLOW, seconds: 1 }, { ...EACH_IS_SLOW, allowed: 1, seconds: 1 });
  expect(refused).toMatchObject({ first: 16, last: 1, refusals: 4 });
});

test('the connections come back soon after a passing fault', () => {
  const fault = { ...EACH_IS_SLOW, allowed: 1, seconds: 1 };
  expect(play({ ...EACH_IS_SLOW, seconds: 1 }, fault, { ...EACH_IS_SLOW, seconds: 12 })[2].last).toBe(16);
});

test.for([
  ['a minute', MINUTE, 16],
  ['two hours', 2 * HOUR, 4],
  ['two days', 2 * DAY, 1],
  ['the clock was set back', -DAY, 1],
])('after %s, the next download starts with what is left of sixteen', ([, after, first]) => {
  expect(play({ ...EACH_IS_SLOW, seconds: 1 }, { ...EACH_IS_SLOW, seconds: 0, after })[1].first).toBe(first);
});

test('connections that did not help are not remembered', () => {
  expect(play({ ...FULL, seconds: 5 }, { ...FULL, seconds: 0, after: MINUTE })[1].first).toBe(1);
});
