import type { MessageLine } from '../message-lines.ts';
import type { Link } from '../validate.ts';
import { type Phrase, readPhrase } from './phrase.ts';
import { tokenize } from './tokens.ts';

// Phrases are compared with each other for every link, and only a pasted article has more lines of them.
const MAX_LINES = 12;
const MEANS_ONE_LINK = /\b(?:this|that) (?:one|video)\b/i;
const STARTS_NEXT_REQUEST = /^\W*and\b/i;

/** A link with the phrases that count for it. Those `beside` it win over those that it has `shared` with other links. */
export interface Scope {
  link: Link;
  beside: Phrase[];
  shared: Phrase[];
}

/** Words on a link's line count for that link, and a line of words for the links below it, until the next such line. */
export function scopesOf(lines: MessageLine[]): Scope[] {
  const tokens = lines.map(({ passages }) => passages.map(tokenize));
  const isAmidText = tokens.flat(2).some(({ kind }) => kind === 'word');
  const hasSeveralLinks = lines.flatMap(({ links }) => links).length > 1;
  const meansOneOfSeveral = ({ text }: Phrase): boolean => hasSeveralLinks && MEANS_ONE_LINK.test(text);
  const scopes: Scope[] = [];
  let heading: Phrase[] = [];
  let sinceLink: Phrase[] = [];
  let afterLink: Phrase[] = [];
  for (const [index, { passages, links }] of lines.entries()) {
    const endsBelowLink = index === lines.length - 1 && !!lines[index - 1]?.links.length;
    const goesOnTyping = links.length === 0 && (endsBelowLink || sinceLink.some(({ isUnderstood }) => isUnderstood));
    const phrases = passages.map((text, at) =>
      readPhrase(text, tokens[index]?.[at] ?? [], at > 0 || goesOnTyping, isAmidText),
    );
    if (links.length === 0) {
      const counting = phrases.filter(({ asks, text }) => asks || text.endsWith(':'));
      // On a line of its own, "this one" may mean the link above or the one below.
      const checked = counting.map((phrase) => (meansOneOfSeveral(phrase) ? notUnderstood(phrase) : phrase));
      sinceLink = [...sinceLink, ...checked].slice(-MAX_LINES);
      continue;
    }
    if (sinceLink.length > 0) heading = sinceLink;
    const above = scopes.at(-1);
    if (above) above.shared = [...above.shared, ...sinceLink.filter(meansOneOfSeveral)];
    for (const [at, beside] of besideEachLink(phrases).entries())
      for (const link of links[at] ?? []) scopes.push({ link, beside, shared: heading });
    [sinceLink, afterLink] = [[], phrases.slice(-1).filter((phrase) => !meansOneOfSeveral(phrase))];
  }

  // Words that end a message count for all its links if they are its only ones. Otherwise it is open which they mean.
  const ending = [...afterLink, ...sinceLink];
  const isOther = (phrase: Phrase): boolean => phrase.isUnderstood && !ending.includes(phrase);
  const isForAll = scopes.length === 1 || !scopes.some(({ beside, shared }) => [...beside, ...shared].some(isOther));
  if (isForAll) return scopes.map((scope) => ({ ...scope, beside: [...new Set([...scope.beside, ...ending])] }));
  const open = sinceLink.map(notUnderstood);
  return scopes.map((scope) => ({ ...scope, shared: [...scope.shared, ...open] }));
}

const notUnderstood = (phrase: Phrase): Phrase => ({ ...phrase, isUnderstood: false });

/** Words count for the links before them, unless a line of several links puts its requests in front of them. */
function besideEachLink(phrases: Phrase[]): Phrase[][] {
  const hasWords = ({ text }: Phrase): boolean => /[\p{L}\p{N}\p{So}]/u.test(text);
  const nearest = (inOrder: Phrase[]): Phrase[][] => {
    let last: Phrase[] = [];
    return inOrder.map((phrase) => {
      if (hasWords(phrase)) last = [phrase];
      return last;
    });
  };
  const [before, after] = [nearest(phrases.slice(0, -1)), nearest(phrases.slice(1).reverse()).reverse()];
  const first = phrases.find(({ asks }) => asks);
  const asksInFront = first === phrases[0] || STARTS_NEXT_REQUEST.test(first?.text ?? '');
  if (phrases.length > 2 && asksInFront && !phrases.at(-1)?.asks) return before;
  return after.map((following, at) => [...(before[at] ?? []).filter((phrase) => phrase === phrases[0]), ...following]);
}
