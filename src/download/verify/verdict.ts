export type Verdict =
  | { kind: 'whole' }
  /** Something does not add up, but nothing proves a loss. The file is kept, with this warning. */
  | { kind: 'doubtful'; warning: string }
  | Broken;

/** `plays` is true when what arrived can be watched, so that the partial mode keeps it. */
export type Broken = { kind: 'broken'; reason: string; plays: boolean; isMedia?: false };

export const WHOLE: Verdict = { kind: 'whole' };

export const doubtful = (warning: string): Verdict => ({ kind: 'doubtful', warning });

/** Broken, but what arrived plays. */
export const incomplete = (reason: string): Broken => ({ kind: 'broken', reason, plays: true });

export const unplayable = (reason: string): Broken => ({ kind: 'broken', reason, plays: false });

export const inSeconds = (seconds: number): string => `${seconds.toFixed(1)} s`;
