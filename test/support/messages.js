import { readFileSync } from 'node:fs';
import { readMessage } from '../../src/links/message.ts';
import { modeWords } from '../../src/links/mode.ts';

/** Reads a message in which each <link> becomes a link of its own, and adds the mode of each link as words. */
export function read(text, isCaptionOfList = false) {
  let number = 0;
  const message = text.replaceAll('<link>', () => `https://media.example/v${number++}`);
  const reading = readMessage(message, [], isCaptionOfList);
  return { ...reading, modes: reading.findings.map((link) => modeWords(link.mode ?? reading.mode)) };
}

export const LABELLED_MESSAGES = readFileSync(new URL('../fixtures/messages.tsv', import.meta.url), 'utf8')
  .split('\n')
  .filter((line) => line && !line.startsWith('#'))
  .map((line) => {
    const [meant, text] = line.split('\t');
    return { text: text.replaceAll('\\n', '\n'), meant: meant.split(' | ').map((mode) => (mode === '-' ? '' : mode)) };
  });

/** 'wrong' is a mode that was not meant. 'missed' is the default, without a question, where something else was meant. */
export function verdictOn({ text, meant }) {
  const { modes, questions } = read(text);
  if (modes.length !== meant.length || modes.some((mode, at) => mode !== meant[at] && !isPartOf(mode, meant[at])))
    return 'wrong';
  const isAskedAbout = (at) => questions.some(({ links }) => links.includes(at));
  if (modes.some((mode, at) => mode !== meant[at] && !isAskedAbout(at))) return 'missed';
  if (questions.length > 0) return 'question';
  return meant.some(Boolean) ? 'obeyed' : 'default';
}

const isPartOf = (mode, meant) => mode === '' || mode.split(' ').every((word) => meant.split(' ').includes(word));
