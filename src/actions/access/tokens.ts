import type { Key } from '../../access/key.ts';
import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';

const TOKEN_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} _.@'-]{0,63}$/u;

export const listTokens = (handle: CoreHandle): Key[] => coreOf(handle).keys.all('token');

/** The token itself is returned this once. */
export function addToken(handle: CoreHandle, name: string): { name: string; token: string } {
  const core = coreOf(handle);
  if (!TOKEN_NAME.test(name)) {
    throw new UserError(
      `A token's name is up to 64 letters, digits, spaces, dots and dashes, got '${shorten(name, 80)}'.`,
    );
  }
  const token = core.db.durably(() => {
    if (tokenNamed(core, name))
      throw new UserError(`There is a token named '${name}' already. Remove it, or choose another name.`, 'refused');
    return core.keys.add({ kind: 'token', name });
  });
  core.changes.notifyAll();
  return { name, token };
}

export function removeToken(handle: CoreHandle, name: string): { name: string } {
  const core = coreOf(handle);
  const token = tokenNamed(core, name);
  if (!token) throw new UserError(`There is no token named '${shorten(name, 80)}'.`, 'not_found');
  core.keys.remove('token', token.id);
  core.changes.notifyAll();
  return { name };
}

const tokenNamed = (core: Core, name: string): Key | undefined => listTokens(core).find((key) => key.name === name);
