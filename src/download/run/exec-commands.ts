import { dirname, extname, join } from 'node:path';
import { split } from 'shlex';
import type { Outcome } from '../../attempt/outcome.ts';
import { isFilePath } from '../../config/ytdlp-ignored.ts';
import { type Field, fieldsOf, type Piece, parseTemplate } from '../../links/template.ts';
import { withCurrentSizes } from '../../storage/current-sizes.ts';
import { readText } from '../../utils/disk/disk.ts';
import { shorten } from '../../utils/format.ts';
import { onLines, startGroup } from '../../utils/processes.ts';
import { redact } from '../../utils/redact.ts';

// yt-dlp would run --exec on a temporary name, before the file is verified. So it only evaluates the fields of each
// command, and the command runs here. Values reach the shell as variables, so that a title is never read as code.

const VALUES_FILE = 'exec-values.txt';
// A fixed text, since a later process may read the file.
const SEPARATOR = '\u001f<autodl>\u001f';
const TIME_LIMIT_MS = 3_600_000;
const FILE_PATH: Field = { key: 'filepath', format: '', conversion: 'q' };

/** Makes yt-dlp write down the values that the commands need. */
export function execArguments(commands: string[]): string[] {
  const expressions = expressionsOf(commands);
  if (expressions.length === 0) return [];
  return ['--print-to-file', `after_move:${[...expressions, ''].join(SEPARATOR)}`, VALUES_FILE];
}

/** Runs the commands if the outcome is a placed file. The first that fails ends the series, and becomes a warning. */
export async function runExecCommands(
  commands: string[],
  outcome: Outcome,
  workFolder: string,
  signal: AbortSignal,
): Promise<Outcome> {
  if (commands.length === 0 || outcome.kind !== 'files' || !outcome.files[0]) return outcome;
  const warning = await runInTurn(commands, outcome.files[0].path, workFolder, signal);
  // A command may have retagged the file, which is then still autodl's to delete.
  const files = await withCurrentSizes(outcome.files);
  return { ...outcome, files, warnings: warning ? [...outcome.warnings, warning] : outcome.warnings };
}

async function runInTurn(
  commands: string[],
  path: string,
  workFolder: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  const expressions = expressionsOf(commands);
  const values = (await readText(join(workFolder, VALUES_FILE)))?.split(SEPARATOR) ?? [];
  if (values.length < expressions.length) return '--exec was not run, since yt-dlp did not report its fields.';
  const textOf = (field: Field): string => {
    if (isFilePath(field)) return path;
    return field.key === 'ext' ? extname(path).slice(1) : (values[expressions.indexOf(expressionOf(field))] ?? '');
  };
  for (const command of commands) {
    const problem = await runScript(scriptOf(piecesOf(command), textOf), dirname(path), signal);
    if (problem) return `The --exec command ${problem}`;
  }
  return undefined;
}

const expressionsOf = (commands: string[]): string[] => [
  ...new Set(
    commands
      .flatMap(fieldsOf)
      .filter((field) => !isFilePath(field))
      .map(expressionOf),
  ),
];

/** `#q` gives a list as several quoted words, which are split here. */
const isQuotedList = ({ format, conversion }: Field): boolean => conversion === 'q' && format.includes('#');

const expressionOf = (field: Field): string =>
  `%(${field.key})${field.format}${field.conversion === 'q' && !isQuotedList(field) ? 's' : field.conversion}`;

/** As in yt-dlp, a command without fields gets the path in place of `{}`, or else at its end. */
function piecesOf(command: string): Piece[] {
  if (fieldsOf(command).length > 0) return parseTemplate(command);
  const texts = (command.includes('{}') ? command : `${command} {}`).split('{}');
  return texts.flatMap((text, index) => (index === 0 ? [text] : [FILE_PATH, text]));
}

interface Script {
  text: string;
  env: Record<string, string>;
}

function scriptOf(pieces: Piece[], textOf: (field: Field) => string): Script {
  const script: Script = { text: '', env: {} };
  const addVariable = (value: string): string => {
    const name = `AUTODL_FIELD_${Object.keys(script.env).length}`;
    script.env[name] = value.replaceAll('\0', '');
    return referenceTo(name, script.text);
  };
  for (const piece of pieces) {
    if (typeof piece === 'string') script.text += piece;
    else {
      const words = isQuotedList(piece) && !isFilePath(piece) ? split(textOf(piece)) : [textOf(piece)];
      script.text += words.map(addVariable).join(' ');
    }
  }
  return script;
}

/** A variable as one word, whichever quote the text before it has left open. */
function referenceTo(name: string, before: string): string {
  const openQuote = /['"]/.exec(before.replace(/\\.|'[^']*'|"(?:[^"\\]|\\.)*"|(['"]).*/gs, '$1'))?.[0] ?? '';
  return `${openQuote}"$${name}"${openQuote}`;
}

/** What went wrong, if anything. */
async function runScript({ text, env }: Script, cwd: string, signal: AbortSignal): Promise<string | undefined> {
  const { child, group } = await startGroup('/bin/sh', ['-c', text], { cwd, env });
  const release = group?.bindSignals(AbortSignal.any([signal, AbortSignal.timeout(TIME_LIMIT_MS)]));
  let complaint = '';
  child.stdin?.end();
  child.stdout?.resume();
  onLines(child.stderr, (line) => {
    complaint = line.trim() || complaint;
  });
  const { exitCode } = await child;
  release?.();
  if (exitCode === 0) return undefined;
  if (exitCode === undefined) return 'was stopped before it had finished.';
  return `exited with code ${exitCode}${complaint ? `: ${shorten(redact(complaint), 200)}` : '.'}`;
}
