import { readdirSync } from 'node:fs';
import { afterEach, expect, vi } from 'vitest';
import { hasOptionalParts, locateYtdlp } from '../../../../src/download/ytdlp/ytdlp.ts';
import { test } from '../../../support/fixtures.js';
import { failing, managedIn, scriptBuild } from '../../../support/managed-ytdlp.js';
import { publishRelease } from '../../../support/releases.js';
import { webIn } from '../../../support/web.js';

const [FIRST, SECOND, THIRD] = ['2030.01.01', '2030.01.10', '2030.01.20'];
const DAY = 86_400;
const NO_FFMPEG = { passed: [], failures: [{ job: 'set-up', reason: 'ffmpeg is not installed', mayBeMachine: true }] };

afterEach(() => vi.unstubAllEnvs());

async function machineAt(box, versions, settings) {
  const machine = managedIn(box, settings);
  for (const version of versions) await machine.install(version);
  return machine;
}

const fetches = (box) => box.origin.hits('/release/yt-dlp').length;

test('a release is fetched and tested once, and only the build before it is kept', async ({ box }) => {
  const machine = await machineAt(box, [FIRST, SECOND, THIRD]);
  expect(await machine.update()).toEqual({ changed: false, version: THIRD });
  expect([fetches(box), machine.selfTest.mock.calls.length]).toEqual([3, 3]);
  expect(readdirSync(`${box.dir}/data/yt-dlp`)).toHaveLength(4);
});

test('a download that does not match its checksum is not used', async ({ box }) => {
  const machine = await machineAt(box, [FIRST]);
  publishRelease(box, { 'yt-dlp': scriptBuild(box, SECOND) }, { checksumOf: { 'yt-dlp': 'something else' } });
  await expect(machine.update()).rejects.toThrow(/checksum.*The copy in use stays/);
});

test('a machine whose Python is too old gets the build that brings its own', async ({ box }) => {
  const machine = managedIn(box);
  box.write('bin/python3', '#!/bin/sh\nexit 1\n');
  const own = scriptBuild(box, SECOND);
  publishRelease(box, { 'yt-dlp': scriptBuild(box, FIRST), 'yt-dlp_linux': own, 'yt-dlp_linux_aarch64': own });
  expect(await machine.update()).toMatchObject({ version: SECOND });
});

test.for([
  ['fails a job', (box) => scriptBuild(box, SECOND), /fails its self-test \(recording: it broke\)/],
  ['does not run', () => '#!/bin/sh\nexit 1\n', /no build of the release runs/],
])('a build that %s is not adopted, not fetched again, and reported once', async ([, content, message], { box }) => {
  const machine = await machineAt(box, [FIRST]);
  machine.report = (version) => (version === SECOND ? failing(['recording']) : undefined);
  publishRelease(box, { 'yt-dlp': content(box) });
  await expect(machine.update()).rejects.toThrow(message);
  machine.now += 2 * DAY;
  await expect(machine.update()).rejects.toThrow(message);
  expect([machine.version(), fetches(box)]).toEqual([FIRST, 2]);
  expect(machine.news()).toMatchObject([{ type: 'ytdlp-not-adopted', isRejected: true }]);
});

test.for([
  ['on request', 0, { isAsked: true }],
  ['after a day', DAY, {}],
])('a rejected build gets another test %s', async ([, seconds, options], { box }) => {
  const machine = await machineAt(box, [FIRST]);
  machine.report = (version) => (version === SECOND ? failing(['file']) : undefined);
  await expect(machine.install(SECOND)).rejects.toThrow();
  machine.report = () => undefined;
  await expect(machine.update()).rejects.toThrow(/fails its self-test/);
  machine.now += seconds;
  expect(await machine.update(options)).toEqual({ changed: true, version: SECOND });
});

test('a build that passes only without the optional parts runs without them, until it passes whole', async ({
  box,
}) => {
  const machine = await machineAt(box, [FIRST]);
  machine.report = (_, withOptionalParts) => (withOptionalParts ? failing(['file']) : undefined);
  expect(await machine.install(SECOND)).toMatchObject({ changed: true, verdict: { reason: 'file: it broke' } });
  expect(hasOptionalParts(locateYtdlp(machine.config))).toBe(false);
  machine.report = () => undefined;
  await machine.update({ isAsked: true });
  expect(hasOptionalParts(locateYtdlp(machine.config))).toBe(true);
});

test.for([
  ['lacks ffmpeg', () => NO_FFMPEG],
  ['fails all jobs with every build', () => failing(['file', 'recording'])],
  ['was too busy for the build in use', (version) => failing(['recording'], version === FIRST)],
  ['was too busy for the new build', (version) => (version === SECOND ? failing(['file'], true) : undefined)],
])('on a machine that %s, the switch only waits', async ([, report], { box }) => {
  const machine = await machineAt(box, [FIRST]);
  machine.report = report;
  await expect(machine.install(SECOND)).rejects.toThrow(/could not be tested/);
  machine.report = () => undefined;
  expect([await machine.update(), fetches(box)]).toEqual([{ changed: true, version: SECOND }, 2]);
});

test('a job that fails with every build does not stop the updates, nor cost the last build that passed', async ({
  box,
}) => {
  const machine = managedIn(box);
  machine.link('previous', FIRST);
  machine.link('current', SECOND);
  machine.report = (version) => (version === FIRST ? undefined : failing(['recording']));
  expect(await machine.install(THIRD)).toMatchObject({ changed: true, verdict: { reason: 'recording: it broke' } });
  expect(await machine.rollBack()).toMatchObject({ version: FIRST });
});

test.for([
  ['no yt-dlp', []],
  ['a stale one', ['2029.01.01']],
])('a machine that cannot test and has %s takes the release, with a warning', async ([, versions], { box }) => {
  const machine = await machineAt(box, versions);
  machine.report = () => NO_FFMPEG;
  expect(await machine.install(SECOND)).toMatchObject({ changed: true, verdict: { kind: 'untestable' } });
});

test('an untested build does not take the place of the last one that passed', async ({ box }) => {
  const machine = await machineAt(box, ['2029.01.01']);
  machine.report = () => NO_FFMPEG;
  await machine.install('2029.02.02');
  await machine.install(THIRD);
  expect(await machine.rollBack()).toMatchObject({ version: '2029.01.01' });
});

test('a rollback stays until a newer release passes', async ({ box }) => {
  const machine = await machineAt(box, [FIRST, SECOND]);
  expect(await machine.rollBack()).toMatchObject({ changed: true, version: FIRST });
  expect(await machine.update({ isAsked: true })).toEqual({
    changed: false,
    version: FIRST,
    staysBecause: 'rolled-back',
  });
  await expect(machine.rollBack()).rejects.toThrow(/no earlier yt-dlp/);
  expect([await machine.install(THIRD), fetches(box)]).toEqual([{ changed: true, version: THIRD }, 3]);
});

test('the builds of release 1.1.0, which have no notes, are tested before a rollback', async ({ box }) => {
  const machine = managedIn(box);
  machine.link('previous', FIRST);
  machine.link('current', SECOND);
  machine.publish(SECOND);
  expect(await machine.update()).toEqual({ changed: false, version: SECOND });
  machine.report = (version) => (version === FIRST ? failing(['file']) : undefined);
  await expect(machine.rollBack()).rejects.toThrow(/2030.01.01, fails its self-test/);
});

test('the build that release 1.1.0 adopted runs without the optional parts when it fails with them', async ({
  box,
}) => {
  const machine = managedIn(box);
  machine.link('current', FIRST);
  machine.report = (_, withOptionalParts) => (withOptionalParts ? failing(['file']) : undefined);
  await machine.install(FIRST);
  expect(hasOptionalParts(locateYtdlp(machine.config))).toBe(false);
});

test('two updates at once fetch and test the release once', async ({ box }) => {
  const machine = managedIn(box);
  machine.publish(FIRST);
  const updates = await Promise.all([machine.update(), machine.update()]);
  expect([updates.filter(({ changed }) => changed).length, fetches(box)]).toEqual([1, 1]);
});

test.for([
  [{ YTDLP_CHANNEL: 'nightly' }, '2030.01.02.233956'],
  [{ YTDLP_CHANNEL: 'nightly', YTDLP_NIGHTLY_URL: '' }, FIRST],
  [{ YTDLP_CHANNEL: 'auto' }, FIRST],
])('with %o, updates bring %s', async ([settings, version], { box }) => {
  const machine = managedIn(box, settings);
  machine.publish('2030.01.02.233956', '', '/nightly');
  expect(await machine.install(FIRST)).toMatchObject({ version });
});

test('the API rolls back', async ({ box }) => {
  await machineAt(box, [FIRST, SECOND]);
  const { api } = await webIn(box, { YTDLP_PATH: '' });
  expect((await api('POST update', { rollback: true })).json).toMatchObject({ changed: true, version: FIRST });
});
