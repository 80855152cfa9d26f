// Mode words are separated by spaces, so a value that holds one is quoted: name:"My title".

/** A value in quotation marks. Phones turn straight marks into those of the keyboard's language. */
export const QUOTED = String.raw`"(?:[^"\\\n]|\\.){0,2000}"|[“”„"][^“”"\n]{0,2000}[“”"]|«[^»\n]{0,2000}»|「[^」\n]{0,2000}」|['‘’][^\n]{0,2000}?['‘’](?![\p{L}\p{N}])`;

const WORD = new RegExp(String.raw`[a-z]{1,12}:(?:${QUOTED})(?!\S)|\S+`, 'giu');
const WHOLLY_QUOTED = new RegExp(`^(?:${QUOTED})$`, 'u');

export const splitWords = (text: string): string[] => text.match(WORD) ?? [];

export function quote(value: string): string {
  const isPlain = /^[\p{L}\p{N}](?:[\p{L}\p{N}/_-]*[\p{L}\p{N}])?$/u.test(value);
  return isPlain ? value : inQuotes(value);
}

export const inQuotes = (value: string): string => `"${value.replace(/["\\]/g, '\\$&')}"`;

export function unquote(text: string): string {
  if (!WHOLLY_QUOTED.test(text)) return text;
  const inner = text.slice(1, -1);
  return text.startsWith('"') ? inner.replace(/\\(["\\])/g, '$1') : inner;
}
