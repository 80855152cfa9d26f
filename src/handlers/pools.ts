import { createHash } from 'node:crypto';
import { Composer, type Context } from 'grammy';
import { banMember, poolMembers, RESTORE_VERBS, restoreMembers } from '../actions/pools.ts';
import { button, inRows } from '../chat/messaging/buttons.ts';
import { bold, type Content, inline, lines } from '../chat/messaging/text.ts';
import type { CoreHandle } from '../core-handle.ts';
import type { MemberKind } from '../pools/health.ts';
import { UserError } from '../utils/errors.ts';
import { describeMemberChange, describeMemberState, describeRecord, forgetQuestion } from '../views/pools.ts';
import { onButton, reply, required, rewrite, type Services, wordsOf } from './context.ts';

const ICONS = { active: '🟢', resting: '💤', banned: '⛔' };
const WITH_BUTTONS = 60;
const MAX_PREFIX_BYTES = 24;
const EMPTY = {
  account: 'There are no accounts. Add one on the server with: autodl accounts add <name> <cookie file>',
  proxy: 'There are no proxies. List them in PROXIES.',
};

/** /accounts and /proxies. */
export function pools(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  for (const [command, kind] of [
    ['accounts', 'account'],
    ['proxies', 'proxy'],
  ] as const) {
    composer.command(command, (ctx) => {
      const [verb = '', name = '', ...reason] = wordsOf(ctx.match);
      const usage = `/${command} ban <name> [reason], unban <name>, reset [prefix] or forget [prefix]`;
      if (verb === '') return reply(services, ctx, render(core, kind));
      if (verb === 'forget') return reply(services, ctx, askToForget(kind, name));
      if (!['ban', 'unban', 'reset'].includes(verb)) throw new UserError(`Use it like this: ${usage}`);
      return reply(
        services,
        ctx,
        act(core, kind, verb, verb === 'reset' ? name : required(name, usage), reason.join(' ')),
      );
    });
  }

  onButton(composer, services, 'member', (ctx, given, verb, argument) => {
    const kind = given === 'proxy' ? 'proxy' : 'account';
    if (verb === 'ask') return void reply(services, ctx, askToForget(kind, ''));
    const named = poolMembers(core, kind).find(({ name }) => digest(name) === argument)?.name;
    const result = act(core, kind, verb, verb.endsWith('ban') ? (named ?? '') : argument, '');
    rewrite(services, ctx, render(core, kind));
    return result;
  });
  return composer;
}

function act(core: CoreHandle, kind: MemberKind, verb: string, name: string, reason: string): string {
  const restoreVerb = RESTORE_VERBS.find((known) => known === verb);
  return describeMemberChange(
    restoreVerb ? restoreMembers(core, kind, restoreVerb, name) : banMember(core, kind, name, reason),
  );
}

function askToForget(kind: MemberKind, prefix: string): Content {
  if (Buffer.byteLength(JSON.stringify(prefix)) > MAX_PREFIX_BYTES)
    throw new UserError('That prefix is too long for a button. Use a shorter one, or the terminal.');
  return {
    text: forgetQuestion(kind, prefix),
    buttons: [[button('Yes, forget', 'member', kind, 'forget', prefix), button('No', 'dismiss')]],
  };
}

function render(core: CoreHandle, kind: MemberKind): Content {
  const list = poolMembers(core, kind);
  if (list.length === 0) return { text: EMPTY[kind] };
  const now = core.clock();
  const entries = list.map((member, index) =>
    lines(
      inline(`${index + 1}. ${ICONS[member.state]} `, bold(member.name), `: ${describeMemberState(member, now)}`),
      ...describeRecord(member, now),
    ),
  );
  const toggles = list.slice(0, WITH_BUTTONS).map(({ name, state }, index) => {
    const label = kind === 'account' ? name : String(index + 1);
    return state === 'banned'
      ? button(`Unban ${label}`, 'member', kind, 'unban', digest(name))
      : button(`Ban ${label}`, 'member', kind, 'ban', digest(name));
  });
  return {
    text: lines(...entries),
    buttons: [
      ...inRows(toggles, 3),
      [button('Reset all', 'member', kind, 'reset', ''), button('Forget…', 'member', kind, 'ask', '')],
    ],
  };
}

const digest = (name: string): string => createHash('sha256').update(name).digest('hex').slice(0, 12);
