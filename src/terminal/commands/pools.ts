import { addAccount, checkAccountName, readBrowserCookies } from '../../actions/accounts.ts';
import type { MemberChange, RestoreVerb } from '../../actions/pools.ts';
import { banMember, loadMembers, poolMembers, restoreMembers } from '../../actions/pools.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { MemberKind } from '../../pools/health.ts';
import { UserError } from '../../utils/errors.ts';
import { plural } from '../../utils/format.ts';
import {
  describeMemberChange,
  describeMemberState,
  describeRecord,
  forgetQuestion,
  memberJson,
} from '../../views/pools.ts';
import { readBytes } from '../inputs.ts';
import { openConfiguredCore } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { confirm, show, warn } from '../output.ts';

const EMPTY = {
  account: 'There are no accounts. Add one with: autodl accounts add <name> <file>',
  proxy: 'There are no proxies. List them in PROXIES.',
};

export function list(kind: MemberKind, flags: JsonFlag): void {
  const core = openWithMembers();
  const members = poolMembers(core, kind);
  const now = core.clock();
  const lines = members.map((member, index) =>
    [`${index + 1}. ${member.name}: ${describeMemberState(member, now)}`, ...describeRecord(member, now)].join('\n   '),
  );
  show(
    flags,
    members.map((member) => memberJson(kind, member)),
    ...(members.length > 0 ? lines : [EMPTY[kind]]),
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
  showChange(flags, banMember(openWithMembers(), kind, name, flags.reason ?? reason.join(' '), minutes));
}

export async function restore(
  kind: MemberKind,
  verb: RestoreVerb,
  target: string,
  flags: JsonFlag & { yes?: boolean },
): Promise<void> {
  const core = openWithMembers();
  if (verb === 'forget') await confirm(forgetQuestion(kind, target), flags.yes);
  showChange(flags, restoreMembers(core, kind, verb, target));
}

export async function add(
  name: string,
  file: string | undefined,
  flags: JsonFlag & { browser?: string; site?: string },
): Promise<void> {
  const core = openConfiguredCore();
  checkAccountName(core.config, name);
  if (!file === !flags.browser) throw new UserError('Give either a cookie file or --browser.');
  const source = file ? await readBytes(file) : await readBrowserCookies(core.config, flags.browser ?? '');
  const { sites, cookieCount } = addAccount(core, name, source, flags.site?.split(','));
  show(
    flags,
    { name, sites },
    `Stored ${plural(cookieCount, 'cookie')} as the account ${name}, for ${sites.join(', ')}.`,
  );
}

function openWithMembers(): CoreHandle {
  const core = openConfiguredCore();
  warn(...loadMembers(core));
  return core;
}

function showChange(flags: JsonFlag, change: MemberChange): void {
  const message = describeMemberChange(change);
  show(flags, { message }, message);
}
