import { failed, type ResultOf } from '../../attempt/outcome.ts';
import { findOffPart, type OffPart } from '../../attempt/plugin-parts.ts';

// Work that needs a safety part of the plugin is refused while that part is off.

/** What an attempt has that only a safety part can deal with. */
export interface SafetyNeeds {
  /** Its link has a password. */
  password: boolean;
  /** Cookies, a password or secret headers, which ffmpeg would get on its command line. */
  secrets: boolean;
  rateLimit: boolean;
}

/**
 * An argument for ffmpeg, which the plugin takes out once the command line is safe. No program can be started with a
 * zero byte in an argument, so without the plugin ffmpeg does not start, whatever leads yt-dlp to it.
 */
export const FFMPEG_GUARD = '\0';
const STOPPED_BY_GUARD = /embedded null (?:byte|character)/;

export const needsFfmpegGuard = ({ secrets, rateLimit }: SafetyNeeds): boolean => secrets || rateLimit;

export const wasFfmpegStopped = (needs: SafetyNeeds, errors: string[]): boolean =>
  needsFfmpegGuard(needs) && errors.some((error) => STOPPED_BY_GUARD.test(error));

export function refusalOfPassword(needs: SafetyNeeds, offParts: OffPart[]): ResultOf<'failed'> | undefined {
  const off = needs.password && findOffPart(offParts, 'basic_auth');
  return off ? refusal("The link's password cannot be sent", off.reason) : undefined;
}

export function refusalOfRateLimit(needs: SafetyNeeds, offParts: OffPart[]): ResultOf<'failed'> | undefined {
  const off = needs.rateLimit && findOffPart(offParts, 'rate_limit');
  return off ? refusal('RATE_LIMIT cannot be kept', off.reason) : undefined;
}

/** For a run in which the guard has stopped ffmpeg. */
export function refusalOfFfmpeg(needs: SafetyNeeds, offParts: OffPart[]): ResultOf<'failed'> {
  const risk = needs.secrets ? 'show cookies or passwords in the process list' : 'exceed RATE_LIMIT';
  const reason = findOffPart(offParts, 'ffmpeg_secrets')?.reason ?? 'this yt-dlp starts ffmpeg in a new way';
  return refusal(`ffmpeg has to fetch this stream, and would ${risk}`, reason);
}

const refusal = (what: string, reason: string): ResultOf<'failed'> =>
  failed('missing_tool', `${what}. The part of autodl's plugin that sees to this is off, because ${reason}`);
