import { UserError } from '../../utils/errors.ts';
import { isEmpty, type LinkSet } from '../link-set.ts';
import { JsonLinks } from './json-links.ts';
import type { ListSource } from './list-source.ts';

// Copying from a chat leaves a code fence around JSON. The parser itself allows comments and trailing commas.
const JSON_START = /^(?:(?:```|\/\/).*\s+){0,20}[[{]/;
const FENCE = /(?<=\n)[^\S\n]*```(?!.*:\/\/).*/g;
// Copying from a page leaves no-break spaces around the lines, which JSON does not count as white space.
const OUTER_SPACE = /(?<=\n)[^\S\n]+|(?<=[\]},"])[^\S\n]+(?=\n|$)/g;
const LEADING_COMMENTS = /^\s*(?:\/\/.*\s+){0,20}/;
const TRAILING_COMMA = /,(?=\s{0,200}[\]}])/g;
// Python writes these for a number that is none.
const NOT_A_NUMBER = /(?<=":\s?)(?:NaN|-?Infinity)(?=\s*[,}])/g;
// In Shift JIS, GBK and Big5, the second byte of a letter can be that of a backslash.
const HALF_LETTER = /(?<=[^\s -~])\\/g;
const MAX_STRING_LENGTH = 2 ** 25;
const MAX_STRICT_LENGTH = 2 ** 21;

/** JSON or JSON Lines; undefined when the text is neither. */
export async function readJson(list: ListSource): Promise<LinkSet | undefined> {
  if (!JSON_START.test(list.text.start)) return undefined;
  let found = await parse(list, (piece) => piece);
  if (!found && list.text.isGuessed()) found = await parse(list, (piece) => piece.replace(HALF_LETTER, ''));
  if (found && !isEmpty(found.subscriptions)) return { ...found.subscriptions, isSubscriptionList: true };
  // The parser also accepts some plain text, such as `[1]` above links that it takes for comments.
  if (found && (!isEmpty(found.links) || (await isStrictJson(list)))) return found.links;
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
  for await (const piece of cleanPieces(list)) if (!read(repair(piece).replace(NOT_A_NUMBER, 'null'))) return undefined;
  return read(none) ? found : undefined;
}

/** The text without what copying leaves around JSON. */
async function* cleanPieces({ text }: ListSource): AsyncGenerator<string> {
  // A piece may begin within a line, which the character before it shows.
  let previous = '\n';
  for await (const piece of text.pieces()) {
    const withoutFences = (previous + piece).replace(FENCE, '');
    yield withoutFences.replace(OUTER_SPACE, (spaces) => ' '.repeat(spaces.length)).slice(1);
    previous = piece.slice(-1);
  }
}

/** Apart from leading comments and trailing commas. A text too long to hold as one string counts as JSON. */
async function isStrictJson(list: ListSource): Promise<boolean> {
  let whole = '';
  for await (const piece of cleanPieces(list)) {
    whole += piece;
    if (whole.length > MAX_STRICT_LENGTH) return true;
  }
  const text = whole.replace(LEADING_COMMENTS, '').replace(TRAILING_COMMA, '');
  return isJson(text) || text.split('\n').every((line) => !line.trim() || isJson(line));
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
