import { pino } from 'pino';
import type { Config } from '../../config.ts';
import { ageInDays, isStale, locateYtdlp, missingYtdlp, Ytdlp } from '../../download/ytdlp/ytdlp.ts';
import { formatCount } from '../../utils/format.ts';
import { findProgram } from '../../utils/processes.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export async function checkYtdlp(config: Config): Promise<Finding[]> {
  const program = locateYtdlp(config);
  const remedy = config.YTDLP_PATH
    ? 'Update that yt-dlp, or unset YTDLP_PATH and run: autodl update'
    : 'Run: autodl update';
  if (!program) return [fail('yt-dlp', missingYtdlp(config).message, remedy)];
  const ytdlp = new Ytdlp(config, pino({ enabled: false }));
  const [{ version, runner }, node] = [await ytdlp.describe(), await ytdlp.jsRuntime()];
  await ytdlp.close();
  if (!version) return [fail('yt-dlp', `${program} does not run`, remedy)];
  const found = `${version}, ${formatCount(ageInDays(version))} days old, at ${program}`;
  const runtime = node ?? findProgram('deno');
  return [
    isStale(version) ? warn('yt-dlp', found, remedy) : ok('yt-dlp', found),
    runner === config.YTDLP_RUNNER
      ? ok('runner', runner)
      : warn(
          'runner',
          `plain, which is slower: ${ytdlp.whyPlain}`,
          'Use a yt-dlp that Python can import: pip, pipx, a distribution package or the zip release.',
        ),
    runtime
      ? ok('JavaScript runtime', runtime)
      : warn(
          'JavaScript runtime',
          'none that yt-dlp can use, and YouTube needs one',
          'Run autodl on Node 22 or later, or install Deno; and keep yt-dlp current.',
        ),
  ];
}
