import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import { UserError } from '../utils/errors.ts';
import { oneLine } from '../utils/format.ts';
import { hidePasswords, redact } from '../utils/redact.ts';

export interface JsonFlag {
  json?: boolean;
}

/** Titles come from sites, so no control character in them may reach the terminal. */
export const printable = (text: string): string => redact(text).split('\n').map(oneLine).join('\n');

export function print(...lines: string[]): void {
  if (lines.length > 0) process.stdout.write(`${printable(lines.join('\n'))}\n`);
}

export function warn(...lines: string[]): void {
  if (lines.length > 0) process.stderr.write(`${printable(lines.join('\n'))}\n`);
}

/** With --json, the value and nothing else; otherwise the lines. */
export function show({ json }: JsonFlag, value: unknown, ...lines: string[]): void {
  if (json) process.stdout.write(`${hidePasswords(JSON.stringify(value))}\n`);
  else print(...lines);
}

/** Writes rows as they come, so that a million of them need little memory. */
export async function showEach<T>(
  { json }: JsonFlag,
  rows: Iterable<T>,
  toJson: (row: T) => unknown,
  toLine: (row: T) => string,
): Promise<number> {
  let [count, chunk] = [0, json ? '[' : ''];
  for (const row of rows) {
    chunk += json
      ? `${count > 0 ? ',' : ''}${hidePasswords(JSON.stringify(toJson(row)))}`
      : `${printable(toLine(row))}\n`;
    if (++count % 500 > 0) continue;
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
    chunk = '';
  }
  process.stdout.write(json ? `${chunk}]\n` : chunk);
  return count;
}

export const isInteractive = (): boolean => !!process.stdin.isTTY && !!process.stderr.isTTY;

/** With `hidden`, what is typed is not shown. */
export async function ask(question: string, hidden = false): Promise<string> {
  const prompt = createInterface({ input: process.stdin, output: hidden ? undefined : process.stderr, terminal: true });
  const closed = new AbortController();
  prompt.on('close', () => closed.abort());
  if (hidden) process.stderr.write(question);
  try {
    return (await prompt.question(question, { signal: closed.signal })).trim();
  } catch {
    throw new UserError('Cancelled.', 'refused');
  } finally {
    prompt.close();
    if (hidden) process.stderr.write('\n');
  }
}

export async function confirm(question: string, yes: boolean | undefined): Promise<void> {
  if (yes) return;
  if (!isInteractive()) throw new UserError(`${question} Add --yes to confirm.`);
  if (!/^y/i.test(await ask(`${question} [y/N] `))) throw new UserError('Nothing was changed.', 'refused');
}

export function exitWith(code: number): void {
  process.exitCode = code;
}
