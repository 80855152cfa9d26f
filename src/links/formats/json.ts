import { UserError } from '../../utils/errors.ts';
import { isEmpty, type LinkSet } from '../link-set.ts';
import { JsonLinks } from './json-links.ts';
import type { ListSource } from './list-source.ts';

// Copying from a chat leaves a code fence around JSON. The parser itself allows comments and trailing commas.
const JSON_START = /^(?:(?:```|\/\/).*\s+){0,20}[[{]/;
const FENCE = /^[ \t]*```[\w \t]*$/gm;
// Python writes these for a number that is none.
const NOT_A_NUMBER = /(?<=":\s?)(?:NaN|-?Infinity)(?=\s*[,}])/g;
// In Shift JIS, GBK and Big5, the second byte of a letter can be that of a backslash.
const HALF_LETTER = /(?<=[^\s -~])\\/g;
const MAX_STRING_LENGTH = 2 ** 25;

/** JSON or JSON Lines; undefined when the text is neither. */
export async function readJson(list: ListSource): Promise<LinkSet | undefined> {
  if (!JSON_START.test(list.text.start)) return undefined;
  let found = await parse(list, (piece) => piece);
  if (!found && list.text.isGuessed()) found = await parse(list, (piece) => piece.replace(HALF_LETTER, ''));
  if (found) return isEmpty(found.subscriptions) ? found.links : { ...found.subscriptions, isSubscriptionList: true };
  // Read as plain text, a watch history would queue the whole channel of every video.
  if (!(await list.text.has(/"titleUrl"/))) return undefined;
  throw new UserError(
    `${list.options.name} is a watch history, but not valid JSON. It may be cut short. Export it again.`,
  );
}

/** Undefined when the text is no JSON, as with prose that starts with a bracket. */
async function parse(list: ListSource, repair: (piece: string) => string): Promise<JsonLinks | undefined> {
  const { jsoncParser } = await import('stream-json/core/jsonc/parser.js');
  const { getManyValues, isMany, none } = await import('stream-chain/defs.js');
  const tokenize = jsoncParser({
    jsonStreaming: true,
    streamValues: false,
    streamWhitespace: false,
    streamComments: false,
    packComments: false,
    maxPackedLength: MAX_STRING_LENGTH,
  });
  const found = new JsonLinks(list);
  const read = (piece: string | typeof none): boolean => {
    let tokens: ReturnType<typeof tokenize>;
    try {
      // The library's types leave out that `none` marks the end.
      tokens = tokenize(piece as string);
    } catch {
      return false;
    }
    if (isMany(tokens)) for (const token of getManyValues(tokens)) found.take(token);
    return true;
  };
  for await (const piece of list.text.pieces())
    if (!read(repair(piece).replace(FENCE, '').replace(NOT_A_NUMBER, 'null'))) return undefined;
  return read(none) ? found : undefined;
}
