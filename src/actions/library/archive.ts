import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { inChunks, writeInChunks } from '../../utils/async/chunks.ts';
import { decodeText } from '../../utils/decode.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';

/** Takes a file of yt-dlp's --download-archive. One wrong line refuses the whole file. */
export async function importArchive(
  handle: CoreHandle,
  bytes: Buffer,
  name: string,
): Promise<{ imported: number; known: number }> {
  const core = coreOf(handle);
  const ids: string[] = [];
  for await (const lines of inChunks(numberedLines(decodeText(bytes).text)))
    ids.push(...lines.flatMap(([number, line]) => idOfLine(line.trim(), number, name) ?? []));
  if (ids.length === 0) throw new UserError(`${name} is empty.`);
  const imported = await writeInChunks(ids, (chunk) => core.archive.add(chunk));
  return { imported, known: ids.length - imported };
}

/** Sorted, and read as they are used. */
export const archiveLines = (handle: CoreHandle): Iterable<string> => coreOf(handle).archive.lines();

/** Splitting a long text at once would take too long. */
function* numberedLines(text: string): Generator<[number, string]> {
  let number = 0;
  for (const [line] of text.matchAll(/[^\n]*\n?/g)) yield [++number, line];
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
