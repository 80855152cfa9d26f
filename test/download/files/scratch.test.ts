import { existsSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { openScratch } from '../../../src/download/files/scratch.ts';
import { test } from '../../support/fixtures.js';
import { until } from '../../support/sandbox.js';

const BUILT = new URL('../../../dist/download/files/scratch.js', import.meta.url);

test('a scratch folder stays while its process lives, and goes after it is killed', async ({ box }) => {
  const script = `console.log((await import('${BUILT}')).openScratch('${box.dir}')); process.stdin.resume();`;
  const other = box.spawn(process.execPath, ['--input-type=module', '-e', script]);
  const folder = await until(() => other.stdout.trim());
  openScratch(box.dir);
  expect(existsSync(folder)).toBe(true);
  await other.stop('SIGKILL');
  openScratch(box.dir);
  expect([existsSync(folder), existsSync(`${folder}.lock`)]).toEqual([false, false]);
});

test('a folder of the first release goes by its age, whatever its process id', ({ box }) => {
  const [old, recent] = [process.pid, 99_999_999].map((pid) => box.write(`tmp/${pid}/cookies.txt`, ''));
  utimesSync(`${box.dir}/tmp/${process.pid}`, 0, 0);
  openScratch(box.dir);
  expect([existsSync(old), existsSync(recent)]).toEqual([false, true]);
});
