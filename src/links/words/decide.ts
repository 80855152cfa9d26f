import { changeMode, type Mode, modeWords } from '../mode.ts';
import { combine, findConflict, type Phrase } from './phrase.ts';
import type { Scope } from './scope.ts';
import type { OptionToken } from './tokens.ts';
import type { Asked } from './vocabulary.ts';

const MAX_READINGS = 4;

export interface Decision {
  asked: Asked;
  obeyed: OptionToken[];
  /** The phrases that seem to ask for something, and were not obeyed. */
  unclear: Phrase[];
}

/** A word that looks like an option, and what it may ask for. The change is empty when no mode gives that. */
export interface Reading {
  word: string;
  change: Mode;
}

/** Obeys the phrases that are understood, unless they contradict each other or a typed phrase that is not. */
export function decide({ beside, shared }: Scope, commanded: OptionToken[]): Decision {
  const optionsOf = (phrases: Phrase[]): OptionToken[] => phrases.flatMap(({ options }) => options);
  const obeyedOf = (phrases: Phrase[], others: Phrase[]): Phrase[] => {
    const understood = phrases.filter(({ isUnderstood }) => isUnderstood);
    const doubts = [...phrases, ...others].filter(({ isUnderstood, seemsTyped }) => seemsTyped && !isUnderstood);
    return findConflict(optionsOf(understood), [...commanded, ...optionsOf([...understood, ...doubts])])
      ? []
      : understood;
  };
  const [general, own] = [obeyedOf(shared, beside), obeyedOf(beside, [])];
  const asked = changeMode(combine([...commanded, ...optionsOf(general)]), combine(optionsOf(own)));
  const obeyed = [...commanded, ...optionsOf([...general, ...own])];

  // The words of a title need no question where the sender has said what they want of them.
  const isSettled = (option: OptionToken): boolean =>
    !!findConflict([option], obeyed) || modeWords({ ...asked, ...option.asked }) === modeWords(asked);
  const isUnclear = ({ asks, seemsTyped, options }: Phrase): boolean =>
    asks && (seemsTyped || !options.every(isSettled));
  const unclear = [...shared, ...beside].filter(
    (phrase) => ![...general, ...own].includes(phrase) && isUnclear(phrase),
  );
  return { asked, obeyed, unclear };
}

/** Each option is read together with those that fit it, so "mp3 0:10-0:40 for my alarm" takes one tap. */
export function readingsOf({ options, seemsTyped }: Phrase): Reading[] {
  const named = options.filter(({ certainty }) => seemsTyped || certainty === 'distinct').slice(0, MAX_READINGS);
  const sure = named.filter(({ certainty, mistake }) => certainty !== 'guess' && !mistake);
  return named.map((option) => {
    const fitting = [option];
    for (const other of sure) if (!findConflict([other], fitting)) fitting.push(other);
    const { force: _, ...change } = Object.keys(option.asked).length > 0 ? combine(fitting) : {};
    return { word: option.text, change };
  });
}
