import { isMistyped, isOption } from './read-words.ts';
import { isObeyable, type OptionToken, type Token } from './tokens.ts';

/** The text between two links, or between a link and an end of its line. */
export interface Passage {
  tokens: Token[];
  followsLink: boolean;
  endsMessage: boolean;
  /** It is on a link's line, next to that line, or at an end of the message: where people type their own words. */
  isProminent: boolean;
}

export interface Judgement {
  obeyed: OptionToken[];
  possible: OptionToken[];
}

interface Clause {
  tokens: Token[];
  /** The punctuation or share text before it. */
  opener?: Token;
}

const CLAUSE_ENDS: Token['kind'][] = ['stop', 'comma', 'separator', 'shared'];

export const isWord = ({ kind }: Token): boolean => kind === 'word';

/** Tells the options in a passage from the same words in a title or a remark. */
export function judge(passage: Passage, messageHasOtherText: boolean): Judgement {
  const mayBeQuoted = messageHasOtherText && !passage.followsLink;
  const options = passage.tokens.filter(isOption).filter((option) => !mayBeQuoted || !isMistyped(option));
  const meant = new Set(passage.isProminent && !(mayBeQuoted && isLabel(passage)) ? meantTokens(passage) : []);
  const isObeyed = (option: OptionToken): boolean =>
    meant.has(option) ? isObeyable(option) : option.certainty === 'exact' && !mayBeQuoted;
  const isWorthOffering = (option: OptionToken): boolean =>
    meant.has(option) || ['exact', 'likely'].includes(option.certainty);
  return {
    obeyed: options.filter(isObeyed),
    possible: options.filter((option) => !isObeyed(option) && isWorthOffering(option)),
  };
}

/** "Name: …" and "Subtitles: <link>" are how a post describes its video. */
function isLabel({ tokens, endsMessage }: Passage): boolean {
  const at = tokens.findIndex(isOption);
  return !endsMessage && (/^\p{L}+ ?: /u.test(tokens[at]?.text ?? '') || tokens[at + 1]?.text === ':');
}

function meantTokens({ tokens: given, followsLink }: Passage): Token[] {
  // Before a link, "Song - Audio" is a title, although each of its words alone could be an option.
  const mayBeTitle = !followsLink && given.filter(isOption).length > 1;
  const tokens = given.map(
    (token): Token =>
      mayBeTitle && isOption(token) && !isObeyable(token) ? { kind: 'word', text: token.text } : token,
  );
  if (!tokens.some(isWord)) return tokens;
  const clauses = clausesOf(tokens);
  return clauses.flatMap((clause, index) => {
    if (clause.tokens.some(isWord)) return politeEdges(clause.tokens, followsLink);
    const opener = clause.opener?.kind;
    const isRightAfterLink = followsLink && index === 0 && !/[([]/.test(clause.opener?.text ?? '');
    const isAddedAtEnd = followsLink && index === clauses.length - 1 && (opener === 'stop' || opener === 'shared');
    return isRightAfterLink || isAddedAtEnd || isRequest(clause) ? clause.tokens : [];
  });
}

function clausesOf(tokens: Token[]): Clause[] {
  const clauses: Clause[] = [{ tokens: [] }];
  for (const token of tokens) {
    if (CLAUSE_ENDS.includes(token.kind)) clauses.push({ tokens: [], opener: token });
    else clauses.at(-1)?.tokens.push(token);
  }
  return clauses.filter((clause) => clause.tokens.some(({ kind }) => kind !== 'symbol'));
}

/** Titles say "(Audio Only)" and "in 4K" too, but they do not ask. */
const isRequest = ({ tokens }: Clause): boolean =>
  tokens.some(({ kind, text }) => kind === 'please' || /^(?:want|need|send|give|convert|i['’]?d like)$/i.test(text));

/** Without punctuation, only a "please" sets an option apart from the words next to it. */
function politeEdges(tokens: Token[], followsLink: boolean): Token[] {
  const leading = tokens.slice(0, tokens.findIndex(isWord));
  const trailing = tokens.slice(tokens.findLastIndex(isWord) + 1);
  const isNegated = /^(?:no|not|never|without|don['’]?t)$/i.test(tokens.findLast(isWord)?.text ?? '');
  const edges = followsLink && !isNegated ? [leading, trailing] : [leading];
  return edges.filter((edge) => edge.some(({ kind }) => kind === 'please')).flat();
}
