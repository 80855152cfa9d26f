import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/sandbox.js';

const FOLDER = `${ROOT}dist/web/page`;
const read = (name: string) => readFileSync(`${FOLDER}/${name}`);

test('the page has under 150 KB of compressed script', () => {
  const scripts = readdirSync(FOLDER).filter((name) => name.endsWith('.js'));
  expect(scripts).toContain('app.js');
  expect(scripts.reduce((sum, name) => sum + gzipSync(read(name)).length, 0)).toBeLessThan(150_000);
});

test('the manifest shares to the page itself, and its icons are built', () => {
  const { icons, share_target } = JSON.parse(String(read('manifest.webmanifest')));
  expect(share_target).toMatchObject({ action: './', method: 'GET' });
  expect(readdirSync(FOLDER)).toEqual(expect.arrayContaining(icons.map(({ src }: { src: string }) => src)));
});
