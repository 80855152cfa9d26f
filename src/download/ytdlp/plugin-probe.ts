import { tmpdir } from 'node:os';
import { type OffPart, WHOLE_PLUGIN } from '../../attempt/plugin-parts.ts';
import { pluginArguments } from './plugin.ts';
import type { RunRequest } from './runners/runner.ts';

const TIMEOUT_MS = 60_000;

/** A run in which the plugin loads and reports its parts. No extractor takes its link, so it touches no network. */
export const probeRequest = (ytdlpVersion: string): RunRequest => ({
  args: ['--ignore-config', '--no-update', ...pluginArguments(ytdlpVersion), '--use-extractors', 'end', '--', 'none'],
  cwd: tmpdir(),
  env: {},
  // With an account of its own and no link to prepare for, it leaves nothing behind in the warm runner.
  account: 'plugin probe',
  link: '',
  answer: Promise.resolve(false),
  kill: AbortSignal.timeout(TIMEOUT_MS),
  interrupt: new AbortController().signal,
  onLine: () => {},
});

/** What is off when a run has brought no report of the plugin's. */
export const pluginNotLoaded = (): OffPart[] => [
  {
    name: WHOLE_PLUGIN,
    reason: process.env.YTDLP_NO_PLUGINS ? 'YTDLP_NO_PLUGINS is set' : 'this yt-dlp does not load it',
    effect:
      'Links with a password, recordings with cookies and downloads under RATE_LIMIT are refused. ' +
      'Other downloads are slower, and feeds, filters and subtitles work less well',
    isForSafety: true,
  },
];
