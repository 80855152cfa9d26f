/** A delay that starts at `first` seconds and doubles with each earlier failure, up to `max`. */
export const backoffSeconds = (earlierFailures: number, { first, max }: { first: number; max: number }): number =>
  Math.min(first * 2 ** Math.min(earlierFailures, 1000), max);
