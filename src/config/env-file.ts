import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { parse } from 'dotenv';
import { decodeText } from '../utils/decode.ts';
import { codeOf, kindOfOpenError, messageOf, UserError } from '../utils/errors.ts';
import { writeAtomically } from '../utils/files.ts';

const ENV_FILE = '.env';

/** Adds `.env` to the environment, which yt-dlp inherits. What the environment already sets wins. */
export function loadEnvFile(): void {
  for (const [name, value] of Object.entries(parseValues(readEnvFile()))) {
    process.env[name] ??= value.replace(/\$\{(\w+)\}/g, (reference, other) => process.env[other] ?? reference);
  }
}

/** Sets values in `.env` and in this process, keeping the file's other lines. */
export function saveToEnvFile(values: Record<string, string>): void {
  const isReplaced = (line: string): boolean => Object.keys(parse(line)).some((name) => name in values);
  const kept = readEnvFile()
    .split('\n')
    .filter((line) => !isReplaced(line));
  const added = Object.entries(values).map(([name, value]) => `${name}=${value}`);
  writeAtomically(ENV_FILE, `${[...added, ...kept].join('\n').trimEnd()}\n`);
  Object.assign(process.env, values);
}

/** A symbolic link that leads nowhere may lead to a disk that is not mounted yet. */
export const isEnvFileBrokenLink = (): boolean =>
  !existsSync(ENV_FILE) && lstatSync(ENV_FILE, { throwIfNoEntry: false }) !== undefined;

function parseValues(text: string): Record<string, string> {
  // dotenv would end a value at any #, as in a password. A shell, and Python's dotenv, need a space before it.
  const quoted = text.replace(
    /^([ \t]*(?:export )?\w+[ \t]*=[ \t]*)([^\s'"`#].*?)(?=[ \t]+#|[ \t]*$)/gm,
    (line, start, value) => (value.includes('#') ? `${start}\`${value}\`` : line),
  );
  return parse(quoted);
}

function readEnvFile(): string {
  const { text, guessedLines } = decodeText(readBytes());
  const lines = text.split('\n');
  const isGuessed = (value: string): boolean => /\P{ASCII}/u.test(value);
  const unreadable = [...guessedLines].find((index) => Object.values(parseValues(lines[index] ?? '')).some(isGuessed));
  if (unreadable !== undefined)
    throw new UserError(`Line ${unreadable + 1} of ${ENV_FILE} is in an unknown code page. Save the file as UTF-8.`);
  return text;
}

function readBytes(): Buffer {
  try {
    return readFileSync(ENV_FILE);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EISDIR') return Buffer.alloc(0);
    throw new UserError(`${ENV_FILE} cannot be read: ${messageOf(error)}`, kindOfOpenError(error));
  }
}
