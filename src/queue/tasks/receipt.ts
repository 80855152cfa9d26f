import type { Invalid } from '../../links/validate.ts';

/** How many invalid or archived links a receipt names. */
export const NAMED_LINKS = 5;

/** What became of the links of a request. */
export interface Receipt {
  queued: number;
  duplicates: number;
  invalid: number;
  /** Of those queued, the ones that had been downloaded before and whose files are gone. */
  filesGone: number;
  firstInvalid: Invalid[];
  /** Duplicates known only from an imported archive, which have no task to point at. */
  archived: { url: string; mode: string }[];
  /** Remarks from expanding its collections. */
  notes: string[];
  /** The request's only link was a post, whose videos are the tasks. */
  isPost?: boolean;
}

export const emptyReceipt = (): Receipt => ({
  queued: 0,
  duplicates: 0,
  invalid: 0,
  filesGone: 0,
  firstInvalid: [],
  archived: [],
  notes: [],
});

export const addReceipts = (a: Receipt, b: Receipt): Receipt => ({
  queued: a.queued + b.queued,
  duplicates: a.duplicates + b.duplicates,
  invalid: a.invalid + b.invalid,
  filesGone: a.filesGone + b.filesGone,
  firstInvalid: [...a.firstInvalid, ...b.firstInvalid].slice(0, NAMED_LINKS),
  archived: [...a.archived, ...b.archived].slice(0, NAMED_LINKS),
  notes: a.notes,
});
