import { packagePath } from '../../utils/files.ts';
import { capture } from '../../utils/processes.ts';
import { couldNotStart, DEADLINE_SECONDS, reportSchema, type SelfTestReport } from './report.ts';

const CLEAN_UP_SECONDS = 30;

/** The settings that decide which parts of yt-dlp a download depends on. No other one reaches the self-test. */
export interface SelfTestSettings {
  DATA_DIR: string;
  YTDLP_RUNNER: string;
  RATE_LIMIT: number;
}

export interface SelfTestRequest {
  program: string;
  withOptionalParts: boolean;
  settings: SelfTestSettings;
}

export type SelfTest = (request: SelfTestRequest, signal?: AbortSignal) => Promise<SelfTestReport>;

/** Runs small real jobs on loopback with a yt-dlp. They get a process of their own, since they change its environment. */
export const runSelfTest: SelfTest = async ({ program, withOptionalParts, settings }, signal) => {
  const { DATA_DIR, YTDLP_RUNNER, RATE_LIMIT } = settings;
  const request: SelfTestRequest = { program, withOptionalParts, settings: { DATA_DIR, YTDLP_RUNNER, RATE_LIMIT } };
  const deadline = AbortSignal.timeout((DEADLINE_SECONDS + CLEAN_UP_SECONDS) * 1000);
  const { stdout, stderr } = await capture(
    process.execPath,
    [packagePath('dist/download/self-test/main.js'), JSON.stringify(request)],
    signal ? AbortSignal.any([signal, deadline]) : deadline,
  );
  signal?.throwIfAborted();
  try {
    return reportSchema.parse(JSON.parse(stdout));
  } catch {
    return couldNotStart(/^\w*Error\b.*/m.exec(stderr)?.[0] ?? 'its process was killed');
  }
};
