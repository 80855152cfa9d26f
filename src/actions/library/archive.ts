import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { runSteps, sumOfChunks } from '../../utils/async/steps.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { LongText, linesOf } from '../../utils/long-text.ts';

/** Takes a file of yt-dlp's --download-archive. One wrong line refuses the whole file. */
export async function importArchive(
  handle: CoreHandle,
  bytes: Buffer,
  name: string,
): Promise<{ imported: number; known: number }> {
  const core = coreOf(handle);
  const text = new LongText(bytes);
  let count = 0;
  for await (const ids of idsIn(text, name)) count += ids.length;
  if (count === 0) throw new UserError(`${name} is empty.`);
  let imported = 0;
  for await (const ids of idsIn(text, name))
    imported += await runSteps(
      sumOfChunks(ids, (chunk) => core.archive.add(chunk)),
      (step) => core.db.durably(step),
    );
  return { imported, known: count - imported };
}

/** Sorted, and read as they are used. */
export const archiveLines = (handle: CoreHandle): Iterable<string> => coreOf(handle).archive.lines();

async function* idsIn(text: LongText, name: string): AsyncGenerator<string[]> {
  for await (const lines of linesOf(text.pieces()))
    yield lines.flatMap((line) => idOfLine(line.text.trim(), line.number, name) ?? []);
}

/** Undefined for an empty line or a comment. */
function idOfLine(line: string, lineNumber: number, name: string): string | undefined {
  const [, extractor, id] = /^([\w:.-]+)[ \t]+(\S.*)$/.exec(line) ?? [];
  if (extractor) return `${extractor.toLowerCase()} ${id}`;
  if (line === '' || line.startsWith('#')) return undefined;
  throw new UserError(
    `Line ${lineNumber} of ${name} is not an extractor and an id, as in a yt-dlp download archive: ${shorten(line, 60)}`,
  );
}
