import { DEFAULT_WEB_PORT } from '../../access/address.ts';
import { feedAddress, revokeFeed } from '../../actions/access/podcasts.ts';
import { createSignInLink, endAllSessions, hasServedPage } from '../../actions/access/sessions.ts';
import { addToken, listTokens, removeToken } from '../../actions/access/tokens.ts';
import { parseId } from '../../actions/arguments.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { RunService } from '../../service/parts.ts';
import {
  describeEndedSessions,
  describeRemovedToken,
  describeToken,
  PAGE_IS_OFF,
  SIGN_IN_LINK_TERMS,
  tokenJson,
} from '../../views/access.ts';
import { openConfiguredCore } from '../open-core.ts';
import { type JsonFlag, show, warn } from '../output.ts';
import { loadServiceSettings } from '../settings.ts';
import { serve } from './run.ts';

/** The link goes to standard output alone, and never into the log. */
export function web(flags: JsonFlag, runService: RunService): Promise<void> {
  const given = loadServiceSettings();
  const config = { ...given, WEB_PORT: given.WEB_PORT ?? DEFAULT_WEB_PORT };
  const onWebListening = (core: CoreHandle): void => {
    const link = createSignInLink(core);
    show(flags, link, '', `Open this link to sign in. ${SIGN_IN_LINK_TERMS}`, '', `  ${link.url}`, '');
  };
  return serve(
    config,
    'all-in-one',
    (startup, role) => runService({ ...startup, onWebListening }, role),
    flags.json ? process.stderr : process.stdout,
  );
}

export function login(flags: JsonFlag): void {
  const core = openConfiguredCore();
  const link = createSignInLink(core);
  show(flags, link, link.url);
  if (!flags.json) warn(SIGN_IN_LINK_TERMS);
  warnIfOff(core);
}

export function logout(flags: JsonFlag): void {
  const ended = endAllSessions(openConfiguredCore());
  show(flags, ended, describeEndedSessions(ended));
}

export function makeToken(name: string, flags: JsonFlag): void {
  const added = addToken(openConfiguredCore(), name);
  show(flags, added, added.token);
  if (!flags.json) warn('Copy the token now. It is not shown again.');
}

export function revokeToken(name: string, flags: JsonFlag): void {
  const removed = removeToken(openConfiguredCore(), name);
  show(flags, removed, describeRemovedToken(removed));
}

export function feed(given: string, flags: JsonFlag & { revoke?: boolean }): void {
  const id = given.toLowerCase() === 'audio' ? 'audio' : parseId(given);
  const core = openConfiguredCore();
  const address = flags.revoke ? revokeFeed(core, id) : feedAddress(core, id);
  show(flags, address, address.url);
  warnIfOff(core);
}

export function showTokens(flags: JsonFlag): void {
  const core = openConfiguredCore();
  const all = listTokens(core);
  const lines = all.map((token) => describeToken(token, core.clock()));
  if (all.length === 0) lines.push('There are no tokens. Make one with: autodl web tokens add <name>');
  show(flags, all.map(tokenJson), ...lines);
}

function warnIfOff(core: CoreHandle): void {
  if (!core.config.WEB_PORT && !hasServedPage(core)) warn(PAGE_IS_OFF);
}
