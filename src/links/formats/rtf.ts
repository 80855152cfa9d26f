import { linesOf } from '../../utils/long-text.ts';

// TextEdit and WordPad save rich text by default, also for a plain list of links.

const TOKEN =
  /\\u(-?\d{1,5}) ?(?:\\'[\da-f]{2}|\?)?|\\([a-z]{1,32})(?:-?\d{1,10})? ?|\\'[\da-f]{2}|\\[\s\S]|[{}]|[^\\{}\n]+/gi;
const HIDDEN_GROUPS = ['fonttbl', 'colortbl', 'stylesheet', 'info', 'pict'];
const BREAKS = ['par', 'line', 'row', 'cell', 'tab', 'page'];
const MAX_TOKEN_LENGTH = 50;
const MAX_DEPTH = 1000;

/** The visible text, with each hyperlink's address in place of its label. */
export async function* rtfToText(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let lastNumber = 1;
  for await (const lines of linesOf(visibleText(pieces))) {
    let joined = '';
    for (const { text, number } of lines) {
      joined += number === lastNumber ? text : `\n${text}`;
      lastNumber = number;
    }
    yield joined.replace(/HYPERLINK +(?:"([^"\n]*)"|(\S+))/g, ' <$1$2> ');
  }
}

async function* visibleText(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  const hidden = [false];
  let rest = '';
  /** Leaves the tokens from `end` on for the next piece, which may complete them. */
  const readUpTo = (end: number): string => {
    let [text, read] = ['', rest.length];
    for (const { 0: token, 1: code, 2: word = '', index } of rest.matchAll(TOKEN)) {
      if (index >= end) {
        read = index;
        break;
      }
      const depth = hidden.length - 1;
      if (token === '{') hidden[Math.min(depth + 1, MAX_DEPTH)] = !!hidden[depth];
      else if (token === '}') hidden.length = Math.max(depth, 1);
      else if (token === '\\*' || HIDDEN_GROUPS.includes(word)) hidden[depth] = true;
      else if (word === 'fldinst') hidden[depth] = false;
      else if (word === 'fldrslt') hidden[depth] = true;
      else if (!hidden[depth]) text += textOf(token, code, word);
    }
    rest = rest.slice(read);
    return text;
  };
  for await (const piece of pieces) {
    rest += piece;
    yield readUpTo(rest.length - MAX_TOKEN_LENGTH);
  }
  yield readUpTo(Infinity);
}

function textOf(token: string, code: string | undefined, word: string): string {
  if (code) return String.fromCharCode(Number(code));
  if (word) return BREAKS.includes(word) ? '\n' : '';
  if (!token.startsWith('\\')) return token;
  // A byte of an unknown code page makes a link that holds it invalid, instead of wrong.
  if (token.startsWith("\\'")) return token.toLowerCase() === "\\'a0" ? ' ' : '\ufffd';
  return /[\\{}\n]/.test(token.charAt(1)) ? token.charAt(1) : ' ';
}
