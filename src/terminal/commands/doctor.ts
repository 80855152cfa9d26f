import { accessSync, constants, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { pino } from 'pino';
import { type Config, loadConfig } from '../../config.ts';
import { Database } from '../../database/database.ts';
import { Credentials } from '../../download/credentials/credentials.ts';
import { probeProxy } from '../../download/credentials/proxy.ts';
import { ageInDays, isStale, locateYtdlp, missingYtdlp, Ytdlp } from '../../download/ytdlp/ytdlp.ts';
import { createApi, describeFailure, failureOf } from '../../telegram/client.ts';
import { codeOf, messageOf, UserError } from '../../utils/errors.ts';
import { formatBytes, formatCount, formatSpan } from '../../utils/format.ts';
import { findProgram } from '../../utils/processes.ts';
import { redact } from '../../utils/redact.ts';
import { diskSpace } from '../../utils/system.ts';
import { systemClock } from '../../utils/time.ts';
import { type JsonFlag, show } from '../output.ts';

interface Finding {
  check: string;
  status: 'ok' | 'warn' | 'fail';
  detail: string;
  remedy?: string;
}

const EXPIRES_SOON = 7 * 86_400;

const ok = (check: string, detail: string): Finding => ({ check, status: 'ok', detail });
const warn = (check: string, detail: string, remedy: string): Finding => ({ check, status: 'warn', detail, remedy });
const fail = (check: string, detail: string, remedy: string): Finding => ({
  check,
  status: 'fail',
  detail: redact(detail),
  remedy,
});

export async function doctor(flags: JsonFlag): Promise<number> {
  const report = (findings: Finding[]): void =>
    show(
      flags,
      findings,
      ...findings.map(
        ({ check, status, detail, remedy }) =>
          `${status.padEnd(4)}  ${check}: ${detail}${remedy ? `\n      → ${remedy}` : ''}`,
      ),
    );
  let config: Config;
  try {
    config = loadConfig();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    report([fail('settings', error.message, 'Correct them in .env or in the environment.')]);
    return 2;
  }
  const checks = [
    checkTelegram,
    checkYtdlp,
    checkPrograms,
    checkFolders,
    checkDatabase,
    checkAccounts,
    checkProxies,
    checkRedis,
  ];
  const findings = [ok('settings', 'valid'), ...(await Promise.all(checks.map((check) => check(config)))).flat()];
  report(findings);
  return findings.some(({ status }) => status === 'fail') ? 1 : 0;
}

async function checkTelegram(config: Config): Promise<Finding[]> {
  const token = config.TELEGRAM_BOT_TOKEN;
  if (!token)
    return [
      warn(
        'token',
        'not set, so there is no bot',
        'Run autodl on a terminal for a guided set-up, or set TELEGRAM_BOT_TOKEN.',
      ),
    ];
  const admins =
    config.TELEGRAM_ADMIN_IDS.length > 0
      ? []
      : [warn('admins', 'nobody may use the bot', 'Set TELEGRAM_ADMIN_IDS; the bot tells a stranger their id.')];
  try {
    return [ok('token', `@${(await (await createApi(token, config, 10)).getMe()).username}`), ...admins];
  } catch (error) {
    const remedy =
      failureOf(error).kind === 'token'
        ? 'Get a new token from @BotFather.'
        : 'Check the network, TELEGRAM_API_ROOT and TELEGRAM_PROXY.';
    return [fail('token', describeFailure(error), remedy), ...admins];
  }
}

async function checkYtdlp(config: Config): Promise<Finding[]> {
  const program = locateYtdlp(config);
  const remedy = config.YTDLP_PATH
    ? 'Update that yt-dlp, or unset YTDLP_PATH and run: autodl update'
    : 'Run: autodl update';
  if (!program) return [fail('yt-dlp', missingYtdlp(config).message, remedy)];
  const ytdlp = new Ytdlp(config, pino({ enabled: false }));
  const [{ version, runner }, node] = [await ytdlp.describe(), await ytdlp.jsRuntime()];
  await ytdlp.close();
  if (!version) return [fail('yt-dlp', `${program} does not run`, remedy)];
  const found = `${version}, ${formatCount(ageInDays(version))} days old, at ${program}`;
  const runtime = node ?? findProgram('deno');
  return [
    isStale(version) ? warn('yt-dlp', found, remedy) : ok('yt-dlp', found),
    runner === config.YTDLP_RUNNER
      ? ok('runner', runner)
      : warn(
          'runner',
          `plain, which is slower: ${ytdlp.whyPlain}`,
          'Use a yt-dlp that Python can import: pip, pipx, a distribution package or the zip release.',
        ),
    runtime
      ? ok('JavaScript runtime', runtime)
      : warn(
          'JavaScript runtime',
          'none that yt-dlp can use, and YouTube needs one',
          'Run autodl on Node 22 or later, or install Deno; and keep yt-dlp current.',
        ),
  ];
}

function checkPrograms(config: Config): Finding[] {
  const [ffmpeg, ffprobe, aria2c] = ['ffmpeg', 'ffprobe', 'aria2c'].map(findProgram);
  return [
    ffmpeg && ffprobe
      ? ok('ffmpeg', ffmpeg)
      : fail('ffmpeg', `${ffmpeg ? 'ffprobe is ' : ''}not installed`, 'Install the ffmpeg package.'),
    aria2c || !config.USE_ARIA2C
      ? ok('aria2c', aria2c ?? 'not installed, and not asked for')
      : fail('aria2c', 'not installed', 'Install the aria2 package, or set USE_ARIA2C=false.'),
  ];
}

async function checkFolders(config: Config): Promise<Finding[]> {
  const existing = (path: string): string => (existsSync(path) ? path : existing(dirname(path)));
  const folders = (['DATA_DIR', 'DOWNLOAD_DIR'] as const).map((name) => {
    try {
      accessSync(`${existing(config[name])}/.`, constants.W_OK);
      return ok(name, config[name]);
    } catch (error) {
      return fail(
        name,
        `${config[name]} cannot be written (${codeOf(error)})`,
        `Give this user the folder, or change ${name}.`,
      );
    }
  });
  const free = (await diskSpace(config.DOWNLOAD_DIR))?.free;
  if (free === undefined) return [...folders, warn('free space', 'unknown', 'Check that DOWNLOAD_DIR is mounted.')];
  return [
    ...folders,
    free >= config.MIN_DISK_SPACE_GB * 1024 ** 3
      ? ok('free space', formatBytes(free))
      : fail(
          'free space',
          `${formatBytes(free)}, so downloads are paused`,
          'Free some space, or lower MIN_DISK_SPACE_GB.',
        ),
  ];
}

function checkDatabase({ DB_PATH }: Config): Finding[] {
  if (!existsSync(DB_PATH)) return [ok('database', 'not made yet')];
  const remedy = 'Restore a copy made by autodl backup.';
  try {
    const verdict = new Database(DB_PATH).integrity();
    return [verdict === 'ok' ? ok('database', `${DB_PATH} is sound`) : fail('database', verdict, remedy)];
  } catch (error) {
    return [fail('database', messageOf(error), remedy)];
  }
}

function checkAccounts(config: Config): Finding[] {
  return new Credentials(config, systemClock).accountFiles().map(({ name, path, problem, expiry }) => {
    const [check, remedy] = [
      `account ${name}`,
      name === 'default'
        ? `Export the cookies again to ${path}`
        : `Export the cookies again and run: autodl accounts add ${name} <file>`,
    ];
    const left = Math.max(...expiry.values()) - systemClock();
    if (problem || left <= 0) return fail(check, `${path}: ${problem ?? 'all its cookies have expired'}`, remedy);
    if (left < EXPIRES_SOON) return warn(check, `its cookies expire in ${formatSpan(left)}`, remedy);
    return ok(
      check,
      `${[...expiry.keys()].slice(0, 5).join(', ')}${Number.isFinite(left) ? `; expires in ${formatSpan(left)}` : ''}`,
    );
  });
}

function checkProxies(config: Config): Promise<Finding[]> {
  const checks = [...new Credentials(config, systemClock).proxies].map(async ([name, url]) => {
    const problem = await probeProxy(url);
    return problem
      ? fail(`proxy ${name}`, problem, 'Check its address and password in PROXIES.')
      : ok(`proxy ${name}`, 'answers');
  });
  return Promise.all(checks);
}

async function checkRedis({ REDIS_URL }: Config): Promise<Finding[]> {
  if (!REDIS_URL) return [];
  try {
    const info = await (await import('../../fleet/roster.ts')).withRedis(REDIS_URL, (redis) => redis.info());
    const policy = /maxmemory_policy:(\S+)/.exec(info)?.[1] ?? 'noeviction';
    return [
      policy === 'noeviction'
        ? ok('Redis', 'answers')
        : warn('Redis', `it evicts keys (${policy})`, 'Set maxmemory-policy noeviction.'),
    ];
  } catch (error) {
    return [fail('Redis', messageOf(error), 'Check REDIS_URL, its password, and that Redis runs.')];
  }
}
