import { identify } from './identity.ts';
import { MAX_LINK_LENGTH } from './validate.ts';

const OPENERS = '([{（【「『《〈［';
const CLOSERS = ')]}）】」』》〉］';
const STOP = /[<>"`\\“”„‘«»‹›，。、；！？：｡،؛؟।॥]/;
const TRAILING = /^(?:[.,;:!?'*|([{]|(?![!-~])[\p{P}\p{S}]|\ufe0f)$/u;
const MEDIA_FILE = /\.(?:mp4|m4[av]|mkv|webm|mov|avi|flv|ts|mp3|ogg|opus|flac|wav|m3u8|mpd)$/i;

/**
 * Cuts a run of non-space text that starts with a link down to the link.
 * `before` is the character that stood in front of it.
 */
export function cutLink(run: string, before: string): string {
  const bracketed = run.slice(0, endByBrackets(run, before));
  if (bracketed.length > MAX_LINK_LENGTH + 100) return bracketed;
  return trimPunctuation(dropGluedText(bracketed), before);
}

/** Brackets belong to a link when they open and close inside it. */
function endByBrackets(run: string, before: string): number {
  const open: number[] = [];
  const depth = new Array<number>(OPENERS.length).fill(0);
  let at = 0;
  for (; at < run.length; at++) {
    const character = run.charAt(at);
    if (STOP.test(character) || (character === "'" && before === "'" && !/\w/.test(run.charAt(at + 1)))) break;
    const opener = OPENERS.indexOf(character);
    const closer = CLOSERS.indexOf(character);
    if (opener >= 0) depth[opener] = (depth[opener] ?? 0) + 1;
    if (opener > 2) open.push(at);
    if (closer < 0) continue;
    if (!depth[closer]) break;
    depth[closer] -= 1;
    // A wide pair is a remark after the link, unless the link visibly goes on.
    if (closer > 2 && /^[\p{L}\p{N}/_%-]|^\.\w/u.test(run.slice(at + 1, at + 3))) open.pop();
  }
  return open[0] ?? at;
}

/** A title after a comma, or prose in a script without spaces, is cut off only where the link is visibly complete. */
function dropGluedText(text: string): string {
  const at = text.search(/[,;|]|[^ -~]/);
  if (at < 0) return text;
  const head = text.slice(0, at);
  const rest = text.slice(at);
  if (MEDIA_FILE.test(head) && !/[/=]|\.\w{2,4}$/.test(rest) && !head.includes('?')) return head;
  return /[\w-]$/.test(head) && !rest.includes('/') && identify(head).videoId ? head : text;
}

function trimPunctuation(text: string, before: string): string {
  const characters = [...text];
  const emphasis = '_~'.includes(before) ? before : '';
  for (let last = characters.at(-1); last && (TRAILING.test(last) || last === emphasis); last = characters.at(-1)) {
    // A video id may itself end in the character that closes the emphasis.
    if (
      last === emphasis &&
      identify(characters.join('')).videoId &&
      !identify(characters.slice(0, -1).join('')).videoId
    )
      break;
    if (last === emphasis && text.length - characters.length > 8) break;
    characters.pop();
  }
  return characters.join('');
}
