import type { LeftOut, UpgradePlan } from '../../actions/library/upgrade.ts';
import type { Item } from '../../library/item.ts';
import { formatCount, plural } from '../../utils/format.ts';

const NAMED_ITEMS = 5;

/** One line for each reason, with the first of its items. */
export function describeLeftOut(leftOut: LeftOut[]): string[] {
  const idsByReason = new Map<string, number[]>();
  for (const { id, reason, isGoodEnough } of leftOut) {
    const text = isGoodEnough ? `${reason} Name a higher quality to go beyond it.` : reason;
    const ids = idsByReason.get(text) ?? [];
    ids.push(id);
    idsByReason.set(text, ids);
  }
  return [...idsByReason].map(([reason, ids]) => {
    const named = ids.slice(0, NAMED_ITEMS).map((id) => `#${id}`);
    const more = ids.length > NAMED_ITEMS ? ` and ${formatCount(ids.length - NAMED_ITEMS)} more` : '';
    return `Left out ${named.join(', ')}${more}: ${reason}`;
  });
}

export const describeUpgradePlan = ({ wanted, leftOut }: UpgradePlan): string[] => [
  wanted.length > 0 ? `Looking for a better quality of ${plural(wanted.length, 'item')}.` : 'Nothing can be upgraded.',
  ...describeLeftOut(leftOut),
];

/** To follow an item in a list. */
export const withheldNote = ({ withheld }: Item): string => (withheld ? ` (${withheld}p was withheld)` : '');

export const describeWithheldCount = (count: number): string | undefined =>
  count > 0
    ? `${plural(count, 'video')} came in a lower quality than the site lists, and will be tried again.`
    : undefined;
