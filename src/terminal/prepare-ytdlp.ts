import { type ArgumentSettings, checkUserArguments } from '../download/ytdlp/check-arguments.ts';
import { type EnsureOptions, ensureYtdlp } from '../download/ytdlp/install/ensure.ts';
import type { UpdateSettings } from '../download/ytdlp/install/installation.ts';
import { progressLines } from '../download/ytdlp/install/progress.ts';
import type { Ytdlp } from '../download/ytdlp/ytdlp.ts';
import { warn } from './output.ts';

const ERASE_LINE = '\r\x1b[K';

/** Fetches yt-dlp for a terminal command when the one at hand is missing or stale, and checks YTDLP_ARGS with it. */
export async function prepareYtdlp(
  ytdlp: Pick<Ytdlp, 'describe'>,
  settings: UpdateSettings & ArgumentSettings,
): Promise<void> {
  await withFetchProgress((options) => ensureYtdlp(ytdlp, settings, options));
  for (const warning of await checkUserArguments(settings)) warn(warning);
}

/** Shows a fetch of yt-dlp on standard error: a bar that is redrawn on a terminal, and a line now and then in a pipe. */
export async function withFetchProgress<T>(fetch: (options: EnsureOptions) => Promise<T>): Promise<T> {
  const { stderr } = process;
  let hasBar = false;
  const drawBar = (line: string): void => {
    stderr.write(`${ERASE_LINE}${line}`);
    hasBar = true;
  };
  const eraseBar = (): void => {
    if (hasBar) stderr.write(ERASE_LINE);
    hasBar = false;
  };
  const tell: EnsureOptions['tell'] = (_, text) => {
    eraseBar();
    warn(text);
  };
  try {
    return await fetch({
      tell,
      onProgress: stderr.isTTY ? progressLines(0.1, drawBar) : progressLines(2, warn),
      onSelfTest: (version) => stderr.isTTY && drawBar(`Testing yt-dlp ${version}…`),
    });
  } finally {
    eraseBar();
  }
}
