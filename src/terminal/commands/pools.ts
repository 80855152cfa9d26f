import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { wakeTasksWaitingForRoute } from '../../actions/tasks.ts';
import { type Config, loadConfig } from '../../config.ts';
import { type Core, openCore } from '../../core.ts';
import { type Cookie, formatCookies, parseCookies } from '../../download/credentials/cookies.ts';
import { Credentials, expiryBySite, siteOfCookie } from '../../download/credentials/credentials.ts';
import { openScratch } from '../../download/files/scratch.ts';
import { locateYtdlp, missingYtdlp } from '../../download/ytdlp/ytdlp.ts';
import { siteOfHost } from '../../links/sites.ts';
import { unbanned } from '../../pools/health.ts';
import * as members from '../../pools/members.ts';
import type { MemberKind } from '../../pools/store.ts';
import { messageOf, UserError } from '../../utils/errors.ts';
import { makePrivateFolder, writeAtomically } from '../../utils/files.ts';
import { lastLine, plural } from '../../utils/format.ts';
import { capture } from '../../utils/processes.ts';
import { readBytes } from '../inputs.ts';
import { confirm, type JsonFlag, show, warn } from '../output.ts';

function open(): Core {
  const core = openCore(loadConfig());
  const credentials = new Credentials(core.config, core.clock);
  warn(...credentials.complaints());
  core.pools.recallWorkers(credentials.summary(), !!core.config.REDIS_URL);
  return core;
}

export function list(kind: MemberKind, flags: JsonFlag): void {
  const core = open();
  const all = members.listMembers(core.pools, kind);
  const json = all.map(
    ({ name, state, until, sites, next, health: { streak, blamedBy, activeSince, bannedUntil, ...record } }) => ({
      ...(kind === 'account' ? { name, state, sites } : { url: name, state, next }),
      ...{ until, ...record },
    }),
  );
  const lines = all.map((member, index) =>
    [
      `${index + 1}. ${member.name}: ${members.describeMemberState(member, core.clock())}`,
      ...members.describeRecord(member, core.clock()),
    ].join('\n   '),
  );
  show(
    flags,
    json,
    ...(all.length > 0
      ? lines
      : [
          kind === 'account'
            ? 'There are no accounts. Add one with: autodl accounts add <name> <file>'
            : 'There are no proxies. List them in PROXIES.',
        ]),
  );
}

export function ban(
  kind: MemberKind,
  name: string,
  reason: string[],
  flags: JsonFlag & { minutes?: string; reason?: string },
): void {
  const minutes = flags.minutes === undefined ? undefined : Number(flags.minutes);
  if (minutes !== undefined && !(minutes > 0))
    throw new UserError(`--minutes must be a number above 0, got '${flags.minutes}'.`);
  const message = members.banMember(open().pools, kind, name, flags.reason ?? reason.join(' '), minutes);
  show(flags, { message }, message);
}

export async function mend(
  kind: MemberKind,
  verb: 'unban' | 'reset' | 'forget',
  name: string,
  flags: JsonFlag & { yes?: boolean },
): Promise<void> {
  const core = open();
  if (verb === 'forget') await confirm(members.forgetQuestion(kind, name), flags.yes);
  const message = members.MENDS[verb](core.pools, kind, name);
  wakeTasksWaitingForRoute(core);
  show(flags, { message }, message);
}

export async function addAccount(
  name: string,
  file: string | undefined,
  flags: JsonFlag & { browser?: string; site?: string },
): Promise<void> {
  const core = openCore(loadConfig());
  const { config } = core;
  if (!/^\w[\w.@-]{0,63}$/.test(name))
    throw new UserError(`An account's name is letters, digits, dots and dashes, got '${name}'.`);
  if (name === 'default' && config.COOKIES_FILE)
    throw new UserError(
      `'default' is the account of COOKIES_FILE. Replace ${config.COOKIES_FILE}, or choose another name.`,
    );
  if (!file === !flags.browser) throw new UserError('Give either a cookie file or --browser.');
  const source = file
    ? await readBytes(file)
    : { name: `The profile of ${flags.browser}`, bytes: await readBrowser(config, flags.browser ?? '') };
  const wanted = flags.site?.split(',').map((site) => siteOfHost(site.trim()).name);
  const cookies = parse(source).filter((cookie) => wanted?.includes(siteOfCookie(cookie)) ?? true);
  const sites = [...expiryBySite(cookies)].filter(([, expires]) => expires > core.clock()).map(([site]) => site);
  if (sites.length === 0)
    throw new UserError(
      `${source.name} cannot be used: ${cookies.length > 0 ? 'all its cookies have expired' : `it has no cookies for ${flags.site}`}.`,
    );

  writeAtomically(join(makePrivateFolder(config.ACCOUNTS_DIR), `${name}.txt`), formatCookies(cookies));
  core.pools.store.update('account', name, unbanned);
  wakeTasksWaitingForRoute(core);
  show(
    flags,
    { name, sites },
    `Stored ${plural(cookies.length, 'cookie')} as the account ${name}, for ${sites.join(', ')}.`,
  );
}

function parse({ name, bytes }: { name: string; bytes: Buffer }): Cookie[] {
  try {
    return parseCookies(bytes);
  } catch (error) {
    throw new UserError(`${name} cannot be used: ${messageOf(error)}.`);
  }
}

/** Given no link, yt-dlp complains, but it has by then written the jar. */
async function readBrowser(config: Config, browser: string): Promise<Buffer> {
  const program = locateYtdlp(config);
  if (!program) throw missingYtdlp(config);
  const jar = join(openScratch(config.DATA_DIR), 'browser.txt');
  const { stderr } = await capture(program, [
    '--ignore-config',
    '--no-update',
    `--cookies-from-browser=${browser}`,
    '--cookies',
    jar,
  ]);
  if (existsSync(jar)) return readFileSync(jar);
  throw new UserError(`The cookies of ${browser} cannot be read: ${lastLine(stderr)}`, 1);
}
