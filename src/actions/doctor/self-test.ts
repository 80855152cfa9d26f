import type { Config } from '../../config.ts';
import { runSelfTest } from '../../download/self-test/self-test.ts';
import { hasOptionalParts, locateYtdlp } from '../../download/ytdlp/ytdlp.ts';
import { type Finding, fail, ok } from './finding.ts';

/** Runs the self-test with the yt-dlp in use. Another check reports that there is none. */
export async function checkWithSelfTest(config: Config): Promise<Finding[]> {
  const program = locateYtdlp(config);
  if (!program) return [];
  const withOptionalParts = hasOptionalParts(program);
  const { passed, failures } = await runSelfTest({ program, withOptionalParts, settings: config });
  const otherBuild = config.YTDLP_PATH
    ? 'Use another release of yt-dlp, or unset YTDLP_PATH.'
    : 'Run autodl update, or go back with autodl update --rollback.';
  return [
    ...(passed.length > 0 ? [ok('self-test', `passed: ${passed.join(', ')}`)] : []),
    ...failures.map(({ job, reason, mayBeMachine }) =>
      fail('self-test', `${job}: ${reason}`, mayBeMachine ? 'Check ffmpeg, DATA_DIR and the load.' : otherBuild),
    ),
  ];
}
