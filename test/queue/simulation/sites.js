// How the sites, proxies and folders of a mix answer an attempt.

const failure = (failureClass, more) => ({ kind: 'failed', failure: { class: failureClass, message: 'no', ...more } });

const BAD_LINKS = {
  rate_limited: failure('rate_limited'),
  bot_check: failure('bot_check'),
  login: failure('auth_required', { blamesAccount: true }),
  gone: failure('unavailable'),
  dead: failure('network'),
  folder: failure('placing'),
  blocked: failure('proxy', { message: 'Tunnel connection failed: 403 Forbidden' }),
};

export const isBad = ({ kind }) => kind in BAD_LINKS;

/** Undefined when the video is served. `earlier` are the attempts that the site has had. */
export function failureOf(mix, link, route, seconds, earlier) {
  const { spell, quota, accounts } = link.site;
  const proxyFault = mix.proxies.find(({ name }) => name === route.proxy)?.fault;
  if (proxyFault === 'dead') return failure('proxy');
  if (link.kind === 'blocked') return BAD_LINKS.blocked;
  if (spell && seconds >= spell.from && seconds < spell.until) return failure(spell.class);
  const usesQuota = (attempt) => !attempt.failure && attempt.startedAt > seconds - quota.seconds;
  if (quota && earlier.filter(usesQuota).length >= quota.requests) return failure('rate_limited');
  const isSuspected = proxyFault === 'suspected' || accounts.find(({ name }) => name === route.account)?.isSuspected;
  return isSuspected ? failure('bot_check') : BAD_LINKS[link.kind];
}
