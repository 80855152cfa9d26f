import { afterEach, expect, vi } from 'vitest';
import { bareOutcome, failed } from '../../src/attempt/outcome.ts';
import { adviceFor, pointsAtYtdlp } from '../../src/attempt/ytdlp-faults.ts';
import { BrokenSites } from '../../src/download/broken-sites/broken-sites.ts';
import { SiteFixer } from '../../src/download/broken-sites/site-fixer.ts';
import { Credentials } from '../../src/download/credentials/credentials.ts';
import { classify } from '../../src/download/ytdlp/classify.ts';
import { ImpersonationBuild } from '../../src/download/ytdlp/install/impersonation-build.ts';
import { optionsOf } from '../../src/queue/dispatch/attempts.ts';
import { makePrivateFolder } from '../../src/utils/files.ts';
import { silent, test } from '../support/fixtures.js';
import { failing, managedIn, scriptBuild } from '../support/managed-ytdlp.js';
import { build, markAsPassed, publishRelease } from '../support/releases.js';

const [OLD, CURRENT, NEWER, NIGHTLY] = ['2030.01.01', '2030.01.10', '2030.01.20', '2030.01.25.233956'];
const FAILS = `echo 'ERROR: [site] a: Unable to extract player data' >&2; exit 1`;
const WORKS = `echo "$AUTODL_MARK progress "'{"downloaded_bytes":40000000}'; exec /bin/sleep 60`;
const CHANGED = failed('unknown', 'Unable to extract player data');

afterEach(() => vi.unstubAllEnvs());

/** CURRENT is in use, OLD was before it, and NEWER and NIGHTLY are on offer. Only those in `working` can read the site. */
function machineWhere(box, working, settings) {
  const machine = managedIn(box, settings);
  const script = (version) => (working.includes(version) ? WORKS : FAILS);
  machine.link('previous', OLD, script(OLD));
  machine.link('current', CURRENT, script(CURRENT));
  machine.publish(NEWER, script(NEWER));
  machine.publish(NIGHTLY, script(NIGHTLY), '/nightly');

  const { config, clock } = machine;
  const brokenSites = new BrokenSites(config, new ImpersonationBuild(config, silent), clock);
  const scratch = makePrivateFolder(`${box.dir}/scratch`);
  const fixer = new SiteFixer(
    config,
    { brokenSites, scratch, credentials: new Credentials(config, clock) },
    silent,
    machine,
  );
  const attempt = (name, job = 'download') => ({
    ...{ key: '0000abcd-1', turn: 1, job, url: box.origin.url(`/${name}`), site: '127.0.0.1' },
    ...{ mode: {}, position: {}, options: optionsOf({ config }) },
  });
  const end = (name, result, job) => brokenSites.watch(attempt(name, job), async () => bareOutcome(result));
  return Object.assign(machine, {
    ...{ brokenSites, attempt, end },
    fix: () => fixer.fix(new AbortController().signal),
    async breakSite() {
      for (const name of ['a', 'b']) await end(name, CHANGED);
      await machine.fix();
    },
    told: () => machine.news().map(({ type }) => type),
  });
}

test.for([
  ['ERROR: [youtube] a: Unable to extract yt initial data; please report this issue on', true],
  ['ERROR: [youtube] a: No video formats found!', true],
  ['ERROR: unable to download video data: HTTP Error 403: Forbidden', true],
  ['ERROR: unable to download video data: HTTP Error 503: Service Unavailable', false],
  ['ERROR: [youtube] a: Private video', false],
  ['ERROR: [twitter] 1: No video could be found in this tweet', false],
  ['ERROR: Unsupported URL: https://example.org/', false],
])('whether %j points at yt-dlp, and the advice with it', ([line, expected]) => {
  const failure = classify(line);
  expect(pointsAtYtdlp(failure)).toBe(expected);
  if (failure.class === 'network') expect(/update yt-dlp/.test(adviceFor(failure))).toBe(expected);
});

test('a site is broken only when different links fail with no download between them', async ({ box }) => {
  const { end, brokenSites } = machineWhere(box, []);
  for (const result of [CHANGED, CHANGED, { kind: 'files' }]) await end('a', result);
  await end('b', CHANGED);
  await end('channel', { kind: 'entries' }, 'list');
  expect(brokenSites.report()).toEqual({ news: [], brokenSites: [] });
  await end('c', CHANGED);
  expect(brokenSites.report().brokenSites).toEqual(['127.0.0.1']);
});

test.for([
  [[NEWER, NIGHTLY, OLD], [NEWER]],
  [
    [NIGHTLY, OLD],
    [NEWER, NIGHTLY],
  ],
  [[OLD], [NEWER, NIGHTLY, OLD]],
])('where %j work, the last of %j is adopted, and the daily update keeps it', async ([working, tried], { box }) => {
  const machine = machineWhere(box, working);
  await machine.breakSite();
  expect([machine.ran(), machine.told()]).toEqual([
    [...tried, CURRENT],
    ['site-broken', 'site-fixed'],
  ]);
  expect(await machine.update()).toMatchObject({ changed: false, version: tried.at(-1) });
  expect(await machine.install('2030.01.26')).toEqual({ changed: true, version: '2030.01.26' });
});

test('builds are looked for once an hour, and none is tried twice', async ({ box }) => {
  const machine = machineWhere(box, []);
  await machine.breakSite();
  machine.publish('2030.01.26.000001', WORKS, '/nightly');
  machine.now += 3599;
  await machine.fix();
  expect([machine.version(), box.origin.hits('/nightly/SHA').length]).toEqual([CURRENT, 1]);
  machine.now += 1;
  await machine.fix();
  expect(machine.ran()).toEqual([NEWER, NIGHTLY, OLD, '2030.01.26.000001', CURRENT]);
});

test('a build that fails its self-test gets no real link', async ({ box }) => {
  const machine = machineWhere(box, [NEWER, NIGHTLY]);
  machine.report = (version) => (version === NEWER ? failing(['recording']) : undefined);
  await machine.breakSite();
  expect(machine.ran()).toEqual([NIGHTLY, CURRENT]);
});

test('nothing is switched for a site that has recovered by itself', async ({ box }) => {
  const machine = machineWhere(box, [CURRENT, NEWER]);
  await machine.breakSite();
  expect([machine.version(), machine.brokenSites.report().brokenSites]).toEqual([CURRENT, []]);
});

test.for([
  [{ YTDLP_CHANNEL: 'stable' }, [NEWER, OLD]],
  [{ YTDLP_NIGHTLY_URL: '' }, [NEWER, OLD]],
  [{ YTDLP_AUTO_UPDATE: 'false' }, []],
])('with %o, the builds that are tried are %j', async ([settings, tried], { box }) => {
  const machine = machineWhere(box, [NIGHTLY], settings);
  await machine.breakSite();
  expect([machine.ran(), box.origin.hits('/nightly'), machine.told()]).toEqual([tried, [], ['site-broken']]);
});

test('an update by hand that fixes the site is noticed', async ({ box }) => {
  const machine = machineWhere(box, [NEWER], { YTDLP_AUTO_UPDATE: 'false' });
  await machine.breakSite();
  await machine.update();
  await machine.fix();
  expect(machine.news()).toMatchObject([{ setting: 'YTDLP_AUTO_UPDATE' }, { type: 'site-fixed', version: NEWER }]);
});

test('an attempt that fails on a build which was replaced meanwhile runs again', async ({ box }) => {
  const machine = machineWhere(box, []);
  const run = async () => bareOutcome((await machine.update()).changed ? CHANGED : { kind: 'files' });
  expect(await machine.brokenSites.watch(machine.attempt('a'), run)).toMatchObject({ kind: 'files' });
});

test('get finds the build that works, and downloads the links that had failed', async ({ box }) => {
  box.write('bin/yt-dlp', scriptBuild(box, '2999.01.01', FAILS), 0o755);
  publishRelease(box, { 'yt-dlp': build('2999.02.02') });
  markAsPassed(box, build('2999.02.02'));
  const env = {
    YTDLP_PATH: '',
    YTDLP_AUTO_UPDATE: 'true',
    MAX_ATTEMPTS: '1',
    PATH: `${box.dir}/bin:${process.env.PATH}`,
  };
  const { code, stdout, stderr } = await box.cli(['get', box.origin.video('a'), box.origin.video('b')], env);
  expect(stderr).toMatch(/points at yt-dlp[\s\S]*works again with yt-dlp 2999.02.02/);
  expect([code, stdout.match(/^finished/gm)?.length]).toEqual([0, 2]);
});
