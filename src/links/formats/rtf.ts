// TextEdit and WordPad save rich text by default, also for a plain list of links.

const TOKEN =
  /\\u(-?\d{1,5}) ?(?:\\'[\da-f]{2}|\?)?|\\([a-z]{1,32})(?:-?\d{1,10})? ?|\\'[\da-f]{2}|\\[\s\S]|[{}]|[^\\{}\n]+/gi;
const HIDDEN_GROUPS = ['fonttbl', 'colortbl', 'stylesheet', 'info', 'pict'];
const BREAKS = ['par', 'line', 'row', 'cell', 'tab', 'page'];

/** The visible text, with each hyperlink's address in place of its label. */
export function rtfToText(rtf: string): string {
  const hidden = [false];
  let text = '';
  for (const [token, code, word = ''] of rtf.matchAll(TOKEN)) {
    const depth = hidden.length - 1;
    if (token === '{') hidden.push(!!hidden[depth]);
    else if (token === '}') hidden.length = Math.max(depth, 1);
    else if (token === '\\*' || HIDDEN_GROUPS.includes(word)) hidden[depth] = true;
    else if (word === 'fldinst') hidden[depth] = false;
    else if (word === 'fldrslt') hidden[depth] = true;
    else if (!hidden[depth]) text += textOf(token, code, word);
  }
  return text.replace(/HYPERLINK +(?:"([^"\n]*)"|(\S+))/g, ' <$1$2> ');
}

function textOf(token: string, code: string | undefined, word: string): string {
  if (code) return String.fromCharCode(Number(code));
  if (word) return BREAKS.includes(word) ? '\n' : '';
  if (!token.startsWith('\\')) return token;
  // A byte of an unknown code page makes a link that holds it invalid, instead of wrong.
  if (token.startsWith("\\'")) return token.toLowerCase() === "\\'a0" ? ' ' : '\ufffd';
  return /[\\{}\n]/.test(token.charAt(1)) ? token.charAt(1) : ' ';
}
