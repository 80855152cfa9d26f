import { describe, expect } from 'vitest';
import { loadConfig } from '../../src/config.ts';
import { openMetrics } from '../../src/service/metrics.ts';
import { coreIn, test } from '../support/fixtures.js';

function load(env: NodeJS.ProcessEnv, withoutDownloads = false) {
  const warnings: string[] = [];
  return { config: loadConfig(env, { withoutDownloads, warn: (text) => warnings.push(text) }), warnings };
}

describe("another program's variable", () => {
  test.for([
    ['PUBLIC_URL', '/'],
    ['RATE_LIMIT', '100/minute'],
    ['WEB_PORT', 'tcp://10.0.0.1:80'],
    ['METRICS_PORT', ':9090'],
    ['MAX_ATTEMPTS', '-1'],
    ['WEBHOOK_URL', '/hooks/s3cret'],
    ['PLEX_URL', 'plex:32400'],
    ['JELLYFIN_TOKEN', '<your s3cret>'],
  ])('%s=%s is ignored with a warning', ([name, value]) => {
    const warning = expect.stringMatching(new RegExp(`^${name} is ignored(?!.*s3cret)`));
    expect(load({ [name]: value })).toEqual({ config: loadConfig({}), warnings: [warning] });
  });

  test.for([':/opt/cuda/lib64', '/usr/lib'])('LIBRARY_PATH=%s is not read without a media server', (LIBRARY_PATH) => {
    expect(load({ LIBRARY_PATH })).toEqual({ config: loadConfig({}), warnings: [] });
  });

  test.for([
    ['/usr/lib:/opt/cuda/lib64', undefined, 1],
    ['/opt/cuda/lib64:', undefined, 1],
    ['D:/Videos', 'D:/Videos', 0],
    ['/media/Talks: old', '/media/Talks: old', 0],
  ] as const)('with a media server, LIBRARY_PATH=%s gives %s', ([LIBRARY_PATH, expected, warningCount]) => {
    const { config, warnings } = load({ LIBRARY_PATH, PLEX_URL: 'http://127.0.0.1:1' });
    expect([config.LIBRARY_PATH, warnings.length]).toEqual([expected, warningCount]);
  });

  test('METRICS_PORT gives way to the page', () => {
    expect(load({ METRICS_PORT: '8770', WEB_PORT: '8770' })).toMatchObject({
      config: { METRICS_PORT: undefined, WEB_PORT: 8770 },
      warnings: [expect.stringContaining('METRICS_PORT is ignored')],
    });
  });

  test('a port that is taken is a warning as METRICS_PORT, and an error as HTTP_PORT', async ({ box }) => {
    const warnings: string[] = [];
    const log = { warn: (text: string) => warnings.push(text) };
    const open = (name: string) =>
      openMetrics({ config: loadConfig({ [name]: new URL(box.origin.url('')).port }), log }, { capacity: () => 1 });
    expect([await open('METRICS_PORT'), warnings]).toEqual([undefined, [expect.stringContaining('EADDRINUSE')]]);
    await expect(open('HTTP_PORT')).rejects.toThrow(/^HTTP_PORT .*EADDRINUSE/);
  });
});

test.for([
  [{ MAX_ATTEMPTS: '2', METRICS_PORT: '9000' }, 2, 9000, 0],
  [{ MAX_RETRIES: '3', HTTP_PORT: '9001' }, 3, 9001, 0],
  [{ MAX_ATTEMPTS: '2', MAX_RETRIES: '3', METRICS_PORT: '9000', HTTP_PORT: 'off' }, 3, undefined, 2],
] as const)('%j gives %i attempts and the port %s', ([env, attempts, port, warningCount]) => {
  const { config, warnings } = load(env);
  expect([config.MAX_ATTEMPTS, config.METRICS_PORT, warnings.length]).toEqual([attempts, port, warningCount]);
});

test('a wrong value is reported under the name that was used, together with a wrong YTDLP_ARGS', () => {
  expect(() => load({ MAX_RETRIES: 'many', YTDLP_ARGS: '--config-locations /missing.conf' })).toThrow(
    /MAX_RETRIES must be .*\n.*missing.conf cannot be read/,
  );
});

test('beside PROXIES, --proxy is refused in YTDLP_ARGS, and a warning in a config file', ({ box }) => {
  const [PROXIES, option] = ['http://127.0.0.1:1', '--proxy http://127.0.0.1:2'];
  expect(() => load({ PROXIES, YTDLP_ARGS: option })).toThrow('keep one');
  const YTDLP_ARGS = `--config-locations ${box.write('a.conf', option)}`;
  expect(load({ PROXIES, YTDLP_ARGS }).warnings).toEqual([expect.stringContaining('keep one')]);
});

describe('a wrong setting for downloads', () => {
  const WRONG = { YTDLP_ARGS: '--config-locations /missing.conf', MAX_CONCURRENT: 'eight', OUTPUT_TEMPLATE: '/a' };

  test.for(['status', 'list', 'history', 'export'])('does not stop %s', async (command, { box }) => {
    const { code, stdout, stderr } = await box.cli([command, '--json'], WRONG);
    expect([code, typeof JSON.parse(stdout)]).toEqual([0, 'object']);
    expect(stderr).toContain('Downloads cannot start: MAX_CONCURRENT must be');
  });

  test('does not stop backup or restore', async ({ box }) => {
    coreIn(box).db.close();
    expect(await box.cli(['backup', 'copy.db'], WRONG)).toMatchObject({ code: 0 });
    expect(await box.cli(['restore', 'copy.db'], WRONG)).toMatchObject({ code: 0 });
  });

  test('stops get before any request', async ({ box }) => {
    const { code } = await box.cli(['get', box.origin.video('a')], WRONG);
    expect([code, box.origin.requests]).toEqual([2, []]);
  });
});
