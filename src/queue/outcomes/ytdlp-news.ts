import { pointsAtYtdlp, YTDLP_FAULT_CLASSES, YTDLP_FAULT_SECONDS } from '../../attempt/ytdlp-faults.ts';
import type { YtdlpNews, YtdlpReport } from '../../attempt/ytdlp-news.ts';
import type { Core } from '../../core.ts';
import { type StateKey, stateKey } from '../../database/state.ts';
import { STEP_ROWS } from '../../utils/async/steps.ts';

const KEPT_IDS = 500;
const HEARD = stateKey<string[]>('yt-dlp news');
const BROKEN = 'broken site ';
const RETRYING = 'retrying site ';

/** While the tasks of a fixed site are retried: when that began, and the last task that was looked at. */
const retryingKey = (site: string): StateKey<{ fixedAt: number; after: number }> => stateKey(RETRYING + site);

/** Tells the admins what the machines have found out about their yt-dlp, and returns what was new to them. */
export function takeYtdlpNews(core: Core, reports: YtdlpReport[]): YtdlpNews[] {
  const { state, notices } = core;
  const all = reports.flatMap(({ news }) => news).filter(({ at }) => core.clock() - at < YTDLP_FAULT_SECONDS);
  const heard = all.length > 0 ? (state.get(HEARD) ?? []) : [];
  const fresh = all.filter(({ id }) => !heard.includes(id)).filter((news) => hear(core, news));

  const broken = reports.flatMap(({ brokenSites }) => brokenSites);
  const ended = reports.length > 0 ? notices.ongoing(BROKEN).filter((site) => !broken.includes(site)) : [];
  for (const site of ended) notices.resolve(BROKEN + site);
  return fresh;
}

/** Retries one chunk of each fixed site's tasks that failed because of yt-dlp. False when there may be more. */
export function retryFixedSites(core: Core): boolean {
  const { db, state, queries, tasks } = core;
  const sites = state.keysAfter(RETRYING);
  for (const site of sites)
    db.transaction(() => {
      const { fixedAt = 0, after = 0 } = state.get(retryingKey(site)) ?? {};
      const period = { from: fixedAt - YTDLP_FAULT_SECONDS, to: fixedAt };
      const failures = queries.failuresOnSite(site, YTDLP_FAULT_CLASSES, period, after);
      const ids = failures.filter(pointsAtYtdlp).map(({ id }) => id);
      tasks.retry(ids, true);
      const last = failures[STEP_ROWS - 1];
      state.set(retryingKey(site), last && { fixedAt, after: last.id });
    });
  if (sites.length > 0) core.changes.notifyAll();
  return sites.length === 0;
}

/** False when another process, or another machine's report, came first. */
function hear({ db, state, notices, sites, clock }: Core, { id, event }: YtdlpNews): boolean {
  return db.transaction(() => {
    const heard = state.get(HEARD) ?? [];
    if (heard.includes(id)) return false;
    state.set(HEARD, [...heard, id].slice(-KEPT_IDS));
    if (event.type === 'site-broken') return notices.addOnce(BROKEN + event.site, event);
    notices.add(event);
    if (event.type !== 'site-fixed') return true;
    state.set(retryingKey(event.site), { fixedAt: clock(), after: 0 });
    // Refused media addresses look like an outage.
    if (sites.find(event.site)?.holdKind === 'network') sites.lift({ name: event.site }, clock());
    return true;
  });
}
