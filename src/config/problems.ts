import { type ErrorKind, UserError } from '../utils/errors.ts';

/** What is wrong with one variable. */
export interface Problem {
  variable: string;
  text: string;
  /** autodl goes on without the variable, and the text is only a warning. */
  isIgnored?: boolean;
  kind?: ErrorKind;
}

/** What it takes to ask yt-dlp about YTDLP_ARGS. */
interface YtdlpSettings {
  YTDLP_ARGS: string[];
  YTDLP_PATH?: string;
  DATA_DIR: string;
}

export class SettingsError extends UserError {
  constructor(
    readonly problems: Problem[],
    readonly ytdlpSettings: YtdlpSettings,
  ) {
    const mayPass = problems.every(({ isIgnored, kind }) => isIgnored || kind === 'refused');
    super(
      ['Some settings are wrong:', ...problems.map(({ text }) => text)].join('\n  '),
      mayPass ? 'refused' : 'invalid',
    );
  }
}

const OF_THE_WHOLE_PROGRAM = /^(?:TELEGRAM_\w+|HTTP_\w+|DATA_DIR|DB_PATH|DOWNLOAD_DIR|REDIS_URL|LOG_LEVEL)$/;

export const isOnlyForDownloads = (variable: string): boolean => !OF_THE_WHOLE_PROGRAM.test(variable);
