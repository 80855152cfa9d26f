import type { NfoResult } from '../../actions/nfo/write-nfo.ts';
import { plural } from '../../utils/format.ts';

export const describeNfoResult = ({ items, written, skipped }: NfoResult): string[] => [
  ...skipped.map(({ id, reason }) => `Skipped #${id}: ${reason}.`),
  `Looked at ${plural(items, 'item')} and wrote ${plural(written.length, 'file')}.`,
];
