import { FAILURES, type FailureClass } from './failure-classes.ts';

/** For this long after a failure that points at yt-dlp, a fix is looked for, and retries the task. */
export const YTDLP_FAULT_SECONDS = 7 * 86_400;

/** By class: the messages that mean a site has changed. They also match as they are stored, after their cause. */
const SIGNS: Partial<Record<FailureClass, RegExp>> = {
  // An extractor that cannot read a page says so in words of its own, so all but a lack of memory counts.
  unknown: /^(?!.*for lack of memory)/s,
  no_format: /no (?:video )?formats? found|requested format is not available|only images are available/i,
  network: /HTTP Error 403|API page: HTTP Error 400|failed to extract any player response/i,
  missing_tool: /challenge solver/,
};

export const YTDLP_FAULT_CLASSES = Object.keys(SIGNS) as FailureClass[];

const UPDATE_ADVICE = 'If other links of the site fail too, it has changed: update yt-dlp, then retry.';

interface Described {
  class: FailureClass;
  message: string;
}

/** Whether another build of yt-dlp might not fail in this way. */
export const pointsAtYtdlp = (failure: Described): boolean => !!SIGNS[failure.class]?.test(failure.message);

/** The advice for failures of one class: that of its examples where they agree. */
export function adviceForAll(failureClass: FailureClass, examples: { error: Described | null }[]): string {
  const [advice, ...others] = new Set(examples.map(({ error }) => error && adviceFor(error)));
  return advice && others.length === 0 ? advice : FAILURES[failureClass].advice;
}

/** What the admin can do about a failure. A site that refuses yt-dlp is not down, so waiting for it is no remedy. */
export const adviceFor = (failure: Described): string =>
  failure.class === 'network' && pointsAtYtdlp(failure) ? UPDATE_ADVICE : FAILURES[failure.class].advice;
