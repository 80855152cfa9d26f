import type { Config } from '../../config.ts';
import { BrokenSiteFile, isBroken } from '../../download/broken-sites/broken-site-file.ts';
import { readBuildNote } from '../../download/ytdlp/install/build-note.ts';
import { recentCheck } from '../../download/ytdlp/install/updater.ts';
import { locateYtdlp } from '../../download/ytdlp/ytdlp.ts';
import { systemClock } from '../../utils/time.ts';
import { type Finding, ok, warn } from './finding.ts';
import { updateRemedy } from './ytdlp-components.ts';

const CHECK = 'updates';

/** What keeps the yt-dlp in use from being the newest release, whole and tested. It starts no program. */
export function checkUpdates(config: Config): Finding[] {
  const program = locateYtdlp(config);
  if (!program) return [];
  const { isNightly, rolledBackFrom, verdict } = readBuildNote(program);
  const problem = recentCheck(config)?.problem;
  const brokenSites = new BrokenSiteFile(config.DATA_DIR, systemClock).all().filter(isBroken);
  const sites = [...new Set(brokenSites.map(({ site }) => site))].join(', ');
  return [
    isNightly && ok(CHECK, 'a nightly build is in use'),
    rolledBackFrom && ok(CHECK, `rolled back; only a release after ${rolledBackFrom} is adopted`),
    verdict?.reason &&
      warn(CHECK, `this yt-dlp did not pass its self-test whole (${verdict.reason})`, 'Run: autodl update'),
    problem && warn(CHECK, `the last one failed: ${problem}`, 'Run: autodl update'),
    sites && warn(CHECK, `several links fail in a way that points at yt-dlp, on ${sites}`, updateRemedy(config)),
  ].filter((finding) => !!finding);
}
