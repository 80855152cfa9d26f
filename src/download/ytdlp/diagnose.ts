import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Failure } from '../../attempt/outcome.ts';
import { type Classified, classify } from './classify.ts';
import { WARNING_RULES } from './failure-rules.ts';

/** The lines of one run that report trouble. */
interface Complaints {
  errors: string[];
  warnings: string[];
}

/** The classes of a failed request that may work later, the most telling first. */
const TRANSIENT: FailureClass[] = ['rate_limited', 'bot_check', 'proxy', 'network'];

const REQUEST_FAILED = /(?:unable|failed) to download|request failed|HTTP Error \d|incomplete data received(?! in)/i;
const IS_REFUSED_FOR_GOOD = /HTTP Error 4(?!07|08|12|25|29)\d\d/;
const IS_RETRIED = /Retrying.*\(\d+\/\w+\)/;
const CONCERNS_AN_EXTRA = /subtitle|thumbnail|SponsorBlock|comment/i;
// YouTube's API is asked for whatever its web page did not give.
const HAS_FALLBACK = /^WARNING: \[youtube[\w:]*\].*Unable to download webpage/;
// After a 429, X is asked through a second API, which knows only some of the posts.
const X_FELL_BACK = /Rate-limit exceeded; falling back/;

const REVOKED_COOKIES = [
  /account cookies are no longer valid/, // YouTube and Instagram
  /querying API: .*Could not authenticate you/, // X
  /querying API: .*Invalid or expired token/, // X
  /(?:cookies|session) (?:have|has) expired/i,
];
// SoundCloud's extractor says this whenever its check of the token fails, also when the site is down.
const TOKEN_REFUSED = /Provided authorization token is invalid/;

/** The cause of a failed run. yt-dlp often prints it as a warning, and then ends with a vague error. */
export function diagnose(complaints: Complaints, title?: string): Failure | undefined {
  const errors = complaints.errors.map((error) => classify(error, title ? [title] : []));
  // Later errors are often consequences of the first.
  const error = errors.find((each) => each.class !== 'unknown') ?? errors[0];
  if (!error) return undefined;
  const cause = causeInWarnings(error, complaints.warnings) ?? error;
  const failure = withoutVagueness(cause);
  const wasSignedOut = failure.class === 'auth_required' && cookiesWereRevoked(complaints);
  return wasSignedOut ? { ...failure, blamesAccount: true, concernsOnePost: false } : failure;
}

/** A request that yt-dlp gave up on with a mere warning, and that may work later. */
export function failedRequest(warnings: string[]): Failure | undefined {
  const failures = warnings
    .filter((warning) => REQUEST_FAILED.test(warning))
    .filter((warning) => ![IS_RETRIED, IS_REFUSED_FOR_GOOD, CONCERNS_AN_EXTRA].some((pattern) => pattern.test(warning)))
    .map((warning) => withoutVagueness(classify(warning)));
  return TRANSIENT.flatMap((transient) => failures.filter((failure) => failure.class === transient))[0];
}

/** A page of a listing that yt-dlp went on without, after which it ends as if the listing were whole. */
export function lostPage(warnings: string[]): Failure | undefined {
  return failedRequest(warnings.filter((warning) => !HAS_FALLBACK.test(warning)));
}

export function cookiesWereRevoked({ errors, warnings }: Complaints): boolean {
  const says = (pattern: RegExp): boolean => [...warnings, ...errors].some((line) => pattern.test(line));
  return REVOKED_COOKIES.some(says) || (says(TOKEN_REFUSED) && !failedRequest(warnings));
}

function causeInWarnings(error: Classified, warnings: string[]): Failure | undefined {
  const mayBeFallback = error.vague || error.class === 'unavailable';
  if (mayBeFallback && warnings.some((warning) => X_FELL_BACK.test(warning)))
    return { class: 'rate_limited', message: 'X answered 429 Too Many Requests' };
  if (!error.vague) return undefined;
  return failedRequest(warnings) ?? refusedRequest(warnings) ?? explainingWarning(warnings);
}

/** YouTube's player API answers 400 or 403 to a client that it distrusts, whichever video is asked for. */
function refusedRequest(warnings: string[]): Failure | undefined {
  const refusal = warnings.find((warning) => /Unable to download API page: HTTP Error 40[03]/.test(warning));
  return refusal ? { class: 'network', message: classify(refusal).message } : undefined;
}

function explainingWarning(warnings: string[]): Failure | undefined {
  return WARNING_RULES.flatMap((rule) => warnings.map((warning) => classify(warning, [], [rule]))).find(
    (failure) => !failure.vague,
  );
}

function withoutVagueness({ vague: _, ...failure }: Failure & { vague?: boolean }): Failure {
  return failure;
}
