import type { ResultOf } from '../../../attempt/outcome.ts';
import { heightToBeat } from '../../../attempt/upgrade.ts';
import type { Omissions } from '../../fetched.ts';
import { upgradeFilter } from '../../ytdlp/staging-arguments.ts';
import type { RunContext, WatchedRun } from '../watched-run.ts';

const NOTHING_BETTER = 'The site offers nothing better.';

/** The best quality within the cap that the site lists above the chosen one, and does not hand out. */
export async function withheldIn(run: WatchedRun, { ytdlp, setup }: RunContext): Promise<Omissions['withheld']> {
  const { mode, options } = run.attempt;
  const report = run.pluginReports('withheld').at(-1);
  if (!report || mode.audio || run.live || setup.source) return undefined;
  const cap = (mode.quality ?? options.quality) || Infinity;
  const [best] = report.pictures.filter(({ quality }) => quality <= cap).sort((a, b) => b.quality - a.quality);
  return best && { ...best, given: report.given, ytdlp: (await ytdlp.describe()).version };
}

/** The result of an upgrade in which yt-dlp found the video, and turned down the best format on offer. */
export async function nothingBetterResult(
  run: WatchedRun,
  context: RunContext,
): Promise<ResultOf<'skipped'> | undefined> {
  const { attempt, output } = run;
  const { upgrade } = attempt;
  const fetchedNothing = run.exitCode === 0 && run.decision === 'fetch' && output.all('chosen').length === 0;
  if (!upgrade || !fetchedNothing) return undefined;
  const isFilteredByUser = run.pluginReports('filtered').some(({ reason }) => !reason.includes(upgradeFilter(upgrade)));
  if (isFilteredByUser) return undefined;

  const listed = await withheldIn(run, context);
  const withheld = listed && listed.height > heightToBeat(upgrade.height) ? listed : undefined;
  const reason = withheld ? `The site lists ${withheld.quality}p, but does not hand it out.` : NOTHING_BETTER;
  return { kind: 'skipped', reason, offersNothingBetter: true, withheld };
}
