import type { Receipt } from '../../queue/tasks/receipt.ts';
import { formatCount, oneLine, plural } from '../../utils/format.ts';

export const describeReceipt = ({ queued, duplicates, invalid }: Receipt): string =>
  [
    queued > 0 ? `${formatCount(queued)} queued` : 'Nothing queued',
    duplicates > 0 && plural(duplicates, 'duplicate'),
    invalid > 0 && `${formatCount(invalid)} invalid`,
  ]
    .filter(Boolean)
    .join(' · ');

export function describeInvalid({ firstInvalid, invalid }: Pick<Receipt, 'firstInvalid' | 'invalid'>): string[] {
  const named = firstInvalid.map(
    ({ text, reason, line }) => `${line ? `Line ${line}: ` : ''}${oneLine(text)} (${reason})`,
  );
  return invalid > named.length ? [...named, `and ${formatCount(invalid - named.length)} more`] : named;
}

/** Undefined for a link sent alone, which simply downloads again. */
export function describeFilesGone({ filesGone, queued, duplicates, invalid, notes }: Receipt): string | undefined {
  const isLoneVideo = queued + duplicates + invalid === 1 && notes.length === 0;
  if (filesGone === 0 || isLoneVideo) return undefined;
  return filesGone === 1
    ? '1 is being fetched again because its file is gone.'
    : `${formatCount(filesGone)} are being fetched again because their files are gone.`;
}
