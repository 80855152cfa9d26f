import { pino } from 'pino';
import type { Config } from '../../config.ts';
import { checkUserArguments } from '../../download/ytdlp/check-arguments.ts';
import { readComponents } from '../../download/ytdlp/install/components.ts';
import { recentCheck } from '../../download/ytdlp/install/updater.ts';
import { ageInDays, isStale, locateYtdlp, missingYtdlp, Ytdlp } from '../../download/ytdlp/ytdlp.ts';
import { messageOf } from '../../utils/errors.ts';
import { formatCount } from '../../utils/format.ts';
import { type Finding, fail, ok, warn } from './finding.ts';
import { checkPlugin } from './plugin.ts';
import { checkPoTokens } from './po-tokens.ts';
import { checkComponents, updateRemedy } from './ytdlp-components.ts';

export async function checkYtdlp(config: Config): Promise<Finding[]> {
  const program = locateYtdlp(config);
  if (!program) return [fail('yt-dlp', missingYtdlp(config).message, updateRemedy(config))];
  const ytdlp = new Ytdlp(config, pino({ enabled: false }));
  try {
    const { version, runner } = await ytdlp.describe();
    if (!version) return [fail('yt-dlp', `${program} does not run`, updateRemedy(config))];
    const components = await readComponents(program, await ytdlp.jsRuntime(), config.YTDLP_ARGS);
    return [
      checkAge(config, program, version),
      runner === config.YTDLP_RUNNER
        ? ok('runner', runner)
        : warn(
            'runner',
            `plain, which is slower: ${ytdlp.whyPlain}`,
            'Use a yt-dlp that Python can import: pip, pipx, a distribution package or the zip release.',
          ),
      ...checkPlugin(await ytdlp.offParts()),
      ...checkComponents(config, components),
      ...(await checkPoTokens(config, program, components)),
      ...(await checkArguments(config)),
    ];
  } finally {
    await ytdlp.close();
  }
}

const checkArguments = (config: Config): Promise<Finding[]> =>
  checkUserArguments(config).then(
    (warnings) => warnings.map((warning) => warn('YTDLP_ARGS', warning, 'Take it out.')),
    (error) => [fail('YTDLP_ARGS', messageOf(error), 'Correct it, or update yt-dlp if the option is a new one.')],
  );

function checkAge(config: Config, program: string, version: string): Finding {
  const found = `${version}, ${formatCount(ageInDays(version))} days old, at ${program}`;
  if (!isStale(version)) return ok('yt-dlp', found);
  if (recentCheck(config)?.version === version) return ok('yt-dlp', `${found}; there is no newer release`);
  return warn('yt-dlp', found, updateRemedy(config));
}
