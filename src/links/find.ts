import { LinkifyIt } from 'linkify-it';
import { cutLink } from './boundary.ts';
import { siteOfHost } from './sites.ts';
import { type Finding, invalid, MAX_LINK_LENGTH, validate } from './validate.ts';

const INVISIBLE = /\u034f|[\u00ad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g;
// The look-behind keeps the search linear in a long run of letters.
const SCHEME = /https?:\/\/|(?<![a-z])[a-z]{2,12}:\/\//gi;
const MISTYPED = /(?<![a-z])(?:h?ttps?(?::\/?|;?\/\/|:\\\\)\w|magnet:\?|javascript:\S|data:\w+\/)/i;
// Most lines of a list: one link, with no character that could end it early or belong to the text around it.
const BARE_LINK = /^https?:\/\/[\w.-]+(?::\d+)?\/[\w./?=&%+@#~-]*[\w/=]$/;

let linkify: LinkifyIt | undefined;

export const dropInvisible = (text: string): string => text.replace(INVISIBLE, '');

/**
 * The links in prose, in order, and whatever only looks like one.
 *
 * linkify-it finds the links that have no scheme. Those with one are cut out here, because it misses a link that
 * follows CJK text or has `_` in its host, and reads a comma-separated list as one link.
 */
export function* findLinks(text: string): Generator<Finding> {
  if (text.length <= MAX_LINK_LENGTH && BARE_LINK.test(text)) yield validate(text);
  else for (const [run] of dropMarkdown(dropInvisible(text)).matchAll(/\S+/g)) yield* findInRun(run);
}

/** Markdown's pictures, and link texts that spell an address, are not what the writer points at. */
function dropMarkdown(text: string): string {
  if (!text.includes('](')) return text;
  return text.replace(/!\[[^[\]\n]*\]\([^\s()[\]]*\)/g, ' ').replace(/\[[^[\]\n]*\](?=\(<?https?:)/gi, ' ');
}

function* findInRun(escaped: string): Generator<Finding> {
  const isPlainWord = !/[.:/]/.test(escaped);
  if (isPlainWord) return;
  const run = escaped.replace(/\\([_&#~()/-])/g, '$1');
  let from = 0;
  for (const { start, end } of spans(run)) {
    yield* findSchemeless(run.slice(from, start));
    const link = cutLink(run.slice(start, end), run.charAt(start - 1) || ' ');
    // A client that shortens a link for display leaves an ellipsis inside its path or id.
    yield /\w…\w/.test(run.slice(start, start + link.length + 2)) ? invalid(link, 'it is cut short') : validate(link);
    from = start + link.length;
  }
  yield* findSchemeless(run.slice(from));
}

/** Where each link of a run starts, and how far it can reach. One link may carry another after `=`, `/` or `?`. */
function* spans(run: string): Generator<{ start: number; end: number }> {
  let start: number | undefined;
  for (const match of run.matchAll(SCHEME)) {
    // Of "seehttps://" the link is the "https://".
    const index = match.index + Math.max(match[0].search(/https?:/i), 0);
    if (start !== undefined) {
      const before = run.charAt(index - 1);
      const carried = '=/?#'.includes(before) && !/["<>]/.test(run.slice(Math.max(start, index - 200), index));
      if (carried && index - start < MAX_LINK_LENGTH) continue;
      yield { start, end: index };
    }
    start = index;
  }
  if (start !== undefined) yield { start, end: run.length };
}

function* findSchemeless(text: string): Generator<Finding> {
  if (MISTYPED.test(text)) {
    yield invalid(text, 'a link starts with http:// or https://');
    return;
  }
  if (!text.includes('.')) return;
  for (const [piece] of text.matchAll(/[!#-+\--:=?-{~]+/g)) {
    if (piece.length > MAX_LINK_LENGTH || !/\.[a-z]{2,}(?::\d+)?\/|www\./i.test(piece.slice(0, 300))) continue;
    linkify ??= new LinkifyIt({ fuzzyLink: true }).tlds(
      ['app', 'watch', 'party', 'desi', 'one', 'example', 'video'],
      true,
    );
    const match = linkify.match(piece.slice(0, 300))?.[0];
    if (match?.schema !== '') continue;
    const link = cutLink(piece.slice(match.index), piece.charAt(match.index - 1) || ' ');
    const [, host = '', path] = /^([^/]*)(\/.)?/.exec(link) ?? [];
    const { known } = siteOfHost(host);
    if (known && path) yield validate(`https://${link}`);
    else if (!known) yield invalid(link, 'put https:// in front of it');
  }
}
