import { expect } from 'vitest';
import { test } from '../support/fixtures.js';

const LINK = 'http://127.0.0.1:9/talk';

test('add and status say that no service is running', async ({ box }) => {
  expect((await box.cli(['add', LINK, '720'])).stderr).toContain('No service is running');
  expect((await box.cli(['status'])).stdout).toMatch(/No service is running.*\n1 waiting · 0 downloading/);
});

test('subscribe says so too, also when its first check fails', async ({ box }) => {
  expect((await box.cli(['subscribe', LINK])).stderr).toContain('No service is running');
});

test('subscriptions takes flags before its subcommand, as it did when released', async ({ box }) => {
  await box.cli([
    'subscriptions',
    '--keep-days',
    '9',
    '--no-shorts',
    'import',
    '--audio',
    box.write('feeds.txt', LINK),
    'subs',
  ]);
  const [subscription] = JSON.parse((await box.cli(['subscriptions', '--json'])).stdout);
  expect(subscription).toMatchObject({ mode: 'audio:mp3 subs:en', choices: { keepDays: 9, shorts: false } });
});
