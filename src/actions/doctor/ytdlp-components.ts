import type { Config } from '../../config.ts';
import type { Components } from '../../download/ytdlp/install/components.ts';
import { impersonatedSites } from '../../download/ytdlp/install/impersonation-build.ts';
import { impersonationInstallation, updatesItself } from '../../download/ytdlp/install/installation.ts';
import { readInstallState } from '../../download/ytdlp/install/state.ts';
import { systemClock } from '../../utils/time.ts';
import { type Finding, ok, warn } from './finding.ts';

const RUNTIME = 'JavaScript runtime';
const SOLVER = 'challenge solver';

export const updateRemedy = ({ YTDLP_PATH }: Config): string =>
  YTDLP_PATH ? 'Update that yt-dlp, or unset YTDLP_PATH and run: autodl update' : 'Run: autodl update';

/** The optional parts of yt-dlp that some sites cannot do without. */
export function checkComponents(config: Config, { runtimes, libraries }: Components): Finding[] {
  const curlCffi = checkCurlCffi(config, libraries);
  if (!runtimes)
    return [warn(RUNTIME, 'this yt-dlp is too old to use one, and YouTube needs one', updateRemedy(config)), curlCffi];
  return [checkRuntime(config, runtimes), checkSolver(config, libraries), curlCffi];
}

function checkRuntime({ YTDLP_ARGS }: Config, runtimes: string[]): Finding {
  if (runtimes.length > 0) return ok(RUNTIME, runtimes.join(', '));
  const remedy = YTDLP_ARGS.some((word) => word.includes('js-runtimes'))
    ? 'Take --js-runtimes and --no-js-runtimes out of YTDLP_ARGS.'
    : 'Install autodl with its optional packages, install Deno 2.3 or later, or run autodl on Node 22 or later.';
  return warn(RUNTIME, 'none that yt-dlp can use, and YouTube needs one', remedy);
}

function checkSolver({ YTDLP_ARGS, YTDLP_PATH }: Config, libraries: string[]): Finding {
  const solver = libraries.find((name) => name.startsWith('yt_dlp_ejs'));
  if (solver) return ok(SOLVER, solver);
  if (YTDLP_ARGS.some((word) => /\bejs:(?:github|npm)\b/.test(word))) return ok(SOLVER, 'yt-dlp fetches it');
  const remedy = YTDLP_PATH
    ? 'Install yt-dlp-ejs for that yt-dlp, or unset YTDLP_PATH and run: autodl update'
    : 'The official release has it. Run: autodl update';
  return warn(SOLVER, 'yt-dlp-ejs is not installed, and YouTube needs it', remedy);
}

function checkCurlCffi(config: Config, libraries: string[]): Finding {
  const library = libraries.find((name) => name.startsWith('curl_cffi'));
  if (library) return ok('curl_cffi', library);
  if (!updatesItself(config)) {
    const remedy = config.YTDLP_PATH
      ? 'Install curl_cffi for that yt-dlp, or unset YTDLP_PATH.'
      : 'Install curl_cffi, or set YTDLP_AUTO_UPDATE=true.';
    return warn('curl_cffi', 'not installed, and sites such as TikTok may need it', remedy);
  }
  const state = readInstallState(config.DATA_DIR);
  if (impersonationInstallation(config).programInUse()) {
    const sites = [...impersonatedSites(state, systemClock()).keys()];
    return ok('curl_cffi', `in a second build of yt-dlp, used for ${sites.join(', ') || 'no site at present'}`);
  }
  const problem = state.impersonationCheck?.problem;
  return problem
    ? warn('curl_cffi', `a site needs it, but its build could not be fetched: ${problem}`, 'Run: autodl update')
    : ok('curl_cffi', 'fetched when a site needs it');
}
