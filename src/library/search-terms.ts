// A search word may stand anywhere inside a word of the title, and many scripts have no spaces between words. So the
// index holds the run of three characters that starts at each position. SQLite's own trigram tokenizer does the same,
// but cannot find a word of one or two characters, which is a whole word in Chinese or Japanese.

const TERM_LENGTH = 3;
const FULLWIDTH_OFFSET = 0xfee0;

/** The form in which text is compared: without letter case or compatibility variants. */
export const foldText = (text: string): string =>
  text.normalize('NFKC').toLowerCase().toUpperCase().toLowerCase().replaceAll('ς', 'σ').replaceAll('i\u0307', 'i');

/** What the full-text index stores for a folded text. */
export const indexTerms = (folded: string): string => [...new Set(wordsOf(folded).flatMap(termsOf))].join(' ');

/** A full-text query for the texts that may hold every folded word. Empty when the words have nothing to look for. */
export function matchQuery(foldedWords: string[]): string {
  const conditions = foldedWords.flatMap(wordsOf).flatMap((word) => {
    const fullTerms = termsOf(word).slice(0, 1 - TERM_LENGTH);
    return fullTerms.length > 0 ? fullTerms.map((term) => `"${term}"`) : `"${word}"*`;
  });
  return [...new Set(conditions)].join(' AND ');
}

/** The index splits at ASCII punctuation, so that becomes its fullwidth form, which folded text never holds. */
const wordsOf = (folded: string): string[] =>
  folded
    .replace(/[!-/:-@[-`{-~]/g, (mark) => String.fromCharCode(mark.charCodeAt(0) + FULLWIDTH_OFFSET))
    .split(/[\s\p{Cc}]+/u)
    .filter(Boolean);

function termsOf(word: string): string[] {
  const characters = [...word];
  return characters.map((_, start) => characters.slice(start, start + TERM_LENGTH).join(''));
}
