import { messageOf, UserError } from '../utils/errors.ts';
import { formatCount, shorten } from '../utils/format.ts';
import { checkTemplate } from './template.ts';

// The choices that say where a file goes and what it is called.

const MAX_LENGTH = 1000;
const MAX_FOLDER_NAME_BYTES = 255;

/** A path below DOWNLOAD_DIR, with `/` between its parts. */
export function parseFolder(text: string): string {
  const given = plainText(text, 'folder');
  const refuse = (reason: string): UserError =>
    new UserError(`The folder '${shorten(given, 80)}' cannot be used: ${reason}.`);
  const parts = given
    .split(/[/\\]/)
    .map((part) => part.trim())
    .filter((part) => part !== '' && part !== '.');
  const path = parts.join('/');
  const isAbsolute = /^[/\\]/.test(given) || /^(?:~|[a-z]:)(?:\/|$)/i.test(path);
  if (isAbsolute || parts.includes('..') || parts.length === 0)
    throw refuse('it must be below DOWNLOAD_DIR, such as Talks or Talks/2025');
  // The staging folder starts with a dot, and media servers skip every such folder.
  if (parts.some((part) => part.startsWith('.'))) throw refuse('a name that starts with a dot would hide its files');
  if (parts.some((part) => Buffer.byteLength(part) > MAX_FOLDER_NAME_BYTES))
    throw refuse(`a folder's name can have ${MAX_FOLDER_NAME_BYTES} bytes`);
  return path;
}

/** An output template or a preset's name, kept as it was given. */
export function parseTemplateChoice(text: string): string {
  const given = plainText(text, 'template');
  try {
    checkTemplate(given);
  } catch (error) {
    throw new UserError(`The template '${shorten(given, 80)}' cannot be used: ${messageOf(error)}.`);
  }
  return given;
}

/** A name stands in for the title, and like a title it is made safe when the file is named. */
export const parseName = (text: string): string => plainText(text, 'name');

export function refuseSharedName({ name }: { name?: string }, links: { url: string }[]): void {
  const hasSeveralLinks = links.some(({ url }) => url !== links[0]?.url);
  if (name !== undefined && hasSeveralLinks) throw new UserError(NAME_IS_FOR_ONE_LINK);
}

export const NAME_IS_FOR_ONE_LINK = 'A name is for one link. For several videos, choose a folder or a template.';

function plainText(text: string, subject: string): string {
  if (text.length > MAX_LENGTH) throw new UserError(`A ${subject} can have ${formatCount(MAX_LENGTH)} characters.`);
  const plain = text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufeff]+/gu, ' ').trim();
  if (plain === '') throw new UserError(`The ${subject} is empty.`);
  return plain;
}
