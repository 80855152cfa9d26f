import type { NoticeEvent } from '../notices/notice.ts';
import { plural } from '../utils/format.ts';
import { WHY_LIMITS_WAIT } from './library/retention.ts';

const SHOWN_LIMITS = 10;

/** `command` spells a command as the front's user types it, such as /resume. */
export function describeNotice(event: NoticeEvent, command: (name: string) => string): string {
  switch (event.type) {
    case 'ytdlp-not-adopted':
      return describeNotAdopted(event, command);
    case 'site-broken':
      return `Several links of ${event.site} fail in a way that points at yt-dlp (${event.error.replace(/\.$/, '')}). ${nextStep(event, command)}`;
    case 'site-fixed':
      return `${event.site} works again with yt-dlp ${event.version}, so the links that failed are retried.`;
    case 'storage-paused':
      return `Paused: ${event.problem.message}. Downloads go on by themselves when that is mended.`;
    case 'storage-recovered':
      return event.pausedByAdmin
        ? `The disk is fine again. The queue stays paused until ${command('resume')}.`
        : 'The disk is fine again; downloads have resumed.';
    case 'site-stopped':
      return `${event.site} suspects a bot, so it is held until you send ${command('resume')}.`;
    case 'proxies-banned':
      return `Every proxy is banned, so downloads wait. See ${command('proxies')}.`;
    case 'retention-blocked':
      return `Subscription ${event.subscriptionId} (${event.title}) has items beyond its limit that were not deleted. ${event.reason}`;
    case 'retention-waits':
      return describeWaitingLimits(event, command);
    case 'announcement-failing':
      return `${event.recipient} cannot be told of downloads (${event.reason}). This is tried again for a day. Check it with: autodl doctor`;
    case 'announcements-dropped':
      return `${event.recipient} was not told of some downloads, and will not be: ${event.reason}.`;
    case 'signed-out':
      return `No account is available for ${event.site}, so it goes on signed out. See ${command('accounts')}.`;
    case 'accounts-unavailable':
      return `Downloads from ${event.site} wait until one of its accounts is back. See ${command('accounts')}.`;
    case 'cookies-expired':
      return `The cookies of the account ${event.account} for ${event.site} have expired or are no longer accepted. Export them again and run: autodl accounts add ${event.account} <file>`;
    case 'cookie-file-unusable':
      return event.complaint;
    case 'subscription-failing':
      return `Subscription ${event.subscriptionId} (${event.title}) keeps failing, and is checked less often until it works. ${event.error}`;
  }
}

function describeNotAdopted(
  { version, isRejected, reason }: Extract<NoticeEvent, { type: 'ytdlp-not-adopted' }>,
  command: (name: string) => string,
): string {
  const build = version ? `yt-dlp ${version}` : 'The newest yt-dlp';
  return isRejected
    ? `${build} is not used, since it fails its self-test (${reason}). The copy in use stays. If the next release fails too, update autodl.`
    : `${build} is not used yet, since it could not be tested (${reason}). The copy in use stays. Check the machine with autodl doctor, then try ${command('update')}.`;
}

function nextStep(
  { setting }: Extract<NoticeEvent, { type: 'site-broken' }>,
  command: (name: string) => string,
): string {
  if (setting === 'YTDLP_PATH') return 'Update the yt-dlp that YTDLP_PATH names, or unset it so that autodl can.';
  if (setting) return `YTDLP_AUTO_UPDATE is off, so no other build is tried. Update yt-dlp with ${command('update')}.`;
  return 'autodl tries other builds, at most once an hour, and retries those links when one works.';
}

function describeWaitingLimits(
  { cause, limits }: Extract<NoticeEvent, { type: 'retention-waits' }>,
  command: (name: string) => string,
): string {
  const counts = limits
    .slice(0, SHOWN_LIMITS)
    .map(({ subscriptionId, count }) => `${plural(count, 'item')} of subscription ${subscriptionId}`);
  const others = limits.length > SHOWN_LIMITS ? ', and more' : '';
  const otherwise = cause === 'backlog' ? '' : ' Otherwise they are deleted in three days.';
  const prune = command(`subscriptions prune ${limits[0]?.subscriptionId}`);
  return `Deletion waits, because ${WHY_LIMITS_WAIT[cause]}. The limits would delete ${counts.join(', ')}${others}. Pin what you want to keep, and agree with ${prune}.${otherwise}`;
}
