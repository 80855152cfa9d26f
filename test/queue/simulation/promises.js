import { DAY } from './mix.js';
import { isBad } from './sites.js';

// What must hold for every mix. Each check reads the record of a run, and yields a sentence for each violation.

const ROUNDING_SECONDS = 0.01;

export function* brokenPromises(record) {
  yield* everyTaskEnds(record);
  yield* recordingsLeaveRoom(record);
  if (record.longestBan > record.config.ACCOUNT_BAN_DURATION_MIN * 60 + 1) yield 'a ban outlasted its rule';
  for (const site of record.mix.sites) {
    const attempts = record.attempts.filter(({ link }) => link.site === site);
    yield* limitsAreKept(record, site, attempts);
    yield* anotherLinkGoesFirst(record, site, attempts);
    if (!isHealthy(site, record.mix)) continue;
    yield* oneLinkHarmsNothing(record, site);
    yield* blamedLinkEndsSoon(record, attempts);
  }
}

function* everyTaskEnds({ tasks, attempts }) {
  for (const { link, status } of tasks) {
    if (isBad(link) && status !== 'failed') yield `a bad link did not end: ${link.url} (${link.kind}) is ${status}`;
    if (!isBad(link) && status !== 'completed') yield `a good link did not finish: ${link.url} is ${status}`;
    const last = attempts.findLast((attempt) => attempt.link === link);
    if (link.kind !== 'live' && last?.endsAt > DAY) yield `a link took more than a day: ${link.url} (${link.kind})`;
  }
}

function* recordingsLeaveRoom({ mix, attempts }) {
  const recordings = attempts.filter(({ isRecording }) => isRecording);
  for (const { startedAt } of recordings) {
    const count = recordings.filter(isRunningAt(startedAt)).length;
    if (count > 1 && count >= mix.slots) yield `recordings took every slot: ${count} of ${mix.slots}`;
  }
}

function* limitsAreKept({ mix }, { name, limits }, attempts) {
  const downloads = attempts.filter(({ isRecording }) => !isRecording);
  for (const [index, { startedAt }] of attempts.entries()) {
    const running = downloads.filter(isRunningAt(startedAt)).length;
    if (running > limits.concurrent) yield `a site had too many attempts at once: ${name} had ${running}`;
    const previous = attempts[index - 1]?.startedAt ?? -Infinity;
    // A clock that jumps ahead ends every wait early.
    const hasJumped = previous < mix.wrongClock?.from && startedAt >= mix.wrongClock.from;
    const isEarly = startedAt - previous < limits.gap - ROUNDING_SECONDS;
    if (isEarly && !hasJumped) yield `a site's gap was not kept: ${name} at ${startedAt}`;
  }
}

function* anotherLinkGoesFirst({ mix }, site, attempts) {
  for (const [index, attempt] of attempts.entries()) {
    const previous = attempts[index - 1];
    if (previous?.link !== attempt.link || previous.failure?.class !== 'rate_limited') continue;
    const earlier = attempts.slice(0, index);
    const hasAnswered = earlier.some((other) => other !== previous && other.endsAt >= previous.endsAt);
    const isUntried = (link) =>
      link.site === site && link.sentAt < attempt.startedAt && !earlier.some((other) => other.link === link);
    if (!hasAnswered && mix.links.some(isUntried))
      yield `a refused link went ahead of an untried one: ${attempt.link.url}`;
  }
}

function* oneLinkHarmsNothing({ mix, config, holds, bans }, site) {
  const badLinks = mix.links.filter(isBad);
  if (badLinks.filter((link) => link.site === site).length !== 1) return;
  const isLong = (hold) => hold.site === site && hold.seconds > config.SITE_HOLD_SECONDS + ROUNDING_SECONDS;
  if (holds.some(isLong)) yield `one link held its site for long: ${site.name}`;
  if (site.accounts.some(({ name }) => bans.has(name))) yield `one link banned an account: ${[...bans]}`;
  const isOnlyFault = badLinks.length === 1 && mix.sites.every((other) => isHealthy(other, mix));
  if (isOnlyFault && mix.proxies.some(({ name }) => bans.has(name))) yield `one link banned a proxy: ${[...bans]}`;
}

function* blamedLinkEndsSoon({ config, mix }, attempts) {
  if (mix.wrongClock) return;
  for (const link of mix.links.filter(({ kind }) => kind === 'rate_limited')) {
    const own = attempts.filter((attempt) => attempt.link === link);
    const served = attempts.find(({ failure, startedAt }) => !failure && startedAt > own[0]?.endsAt);
    // Its one try signed out is free.
    const later = own.filter(({ startedAt, task }) => startedAt > served?.endsAt && !task.retryState.signedOut);
    // Each other bad link may make the site look as if it limited everybody, which excuses one refusal.
    const excused = mix.links.filter((other) => isBad(other) && other !== link && other.site === link.site).length;
    if (later.length > config.MAX_ATTEMPTS + excused)
      yield `a link spent no attempts while others were served: ${link.url}`;
  }
}

const isRunningAt = (seconds) => (attempt) => attempt.startedAt <= seconds && attempt.endsAt > seconds;

const isHealthy = ({ spell, quota, accounts }, { proxies }) =>
  !spell && !quota && !accounts.some(({ isSuspected }) => isSuspected) && !proxies.some(({ fault }) => fault);
