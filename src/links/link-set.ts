import { type Finding, type Invalid, isLink, type Link } from './validate.ts';

export const MAX_LIST_LINKS = 500_000;
const NAMED_INVALID = 5;

export interface LinkSet {
  links: Link[];
  /** The first few, for naming in a reply. */
  invalid: Invalid[];
  invalidCount: number;
  /** The file lists channels or feeds that another program follows. Its links have their titles. */
  isSubscriptionList?: boolean;
}

export function toLinkSet(findings: Iterable<Finding> = []): LinkSet {
  const set: LinkSet = { links: [], invalid: [], invalidCount: 0 };
  for (const finding of findings) addFinding(set, finding);
  return set;
}

export function addFinding(set: LinkSet, finding: Finding, line?: number): void {
  if (isLink(finding)) set.links.push(finding);
  else if (++set.invalidCount <= NAMED_INVALID) set.invalid.push({ ...finding, line });
}

/** A set that is full is refused as a list, so more links would only take memory. */
export const isFull = ({ links }: LinkSet): boolean => links.length > MAX_LIST_LINKS;

export const isEmpty = ({ links, invalidCount }: LinkSet): boolean => links.length + invalidCount === 0;

export function addSet(set: LinkSet, { links, invalid, invalidCount }: LinkSet): void {
  if (!isFull(set)) for (const link of links) set.links.push(link);
  if (invalidCount > 0) set.invalid = [...set.invalid, ...invalid].slice(0, NAMED_INVALID);
  set.invalidCount += invalidCount;
}

export function mergeLinkSets(sets: LinkSet[]): LinkSet {
  const withLinks = sets.filter(({ links }) => links.length > 0);
  const areSubscriptions = withLinks.length > 0 && withLinks.every((set) => set.isSubscriptionList);
  return {
    isSubscriptionList: areSubscriptions || undefined,
    links: ([] as Link[]).concat(...sets.map((set) => set.links)),
    invalid: sets.flatMap((set) => set.invalid).slice(0, NAMED_INVALID),
    invalidCount: sets.reduce((sum, set) => sum + set.invalidCount, 0),
  };
}
