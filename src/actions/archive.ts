import type { Core } from '../core.ts';
import { decodeText } from '../utils/decode.ts';
import { UserError } from '../utils/errors.ts';
import { shorten } from '../utils/format.ts';

/** Takes a file of yt-dlp's --download-archive whole, or not at all. */
export function importArchive(core: Core, bytes: Buffer, name: string): { imported: number; known: number } {
  const ids = decodeText(bytes)
    .text.split('\n')
    .flatMap((raw, index) => {
      const line = raw.trim();
      const [, extractor, id] = /^([\w:.-]+)[ \t]+(\S.*)$/.exec(line) ?? [];
      if (extractor) return `${extractor.toLowerCase()} ${id}`;
      if (line === '' || line.startsWith('#')) return [];
      throw new UserError(
        `Line ${index + 1} of ${name} is not an extractor and an id, as in a yt-dlp download archive: ${shorten(line, 60)}`,
      );
    });
  if (ids.length === 0) throw new UserError(`${name} is empty.`);
  const imported = core.archive.add(ids);
  return { imported, known: ids.length - imported };
}

export const archiveLines = (core: Pick<Core, 'archive'>): string[] => core.archive.lines();
