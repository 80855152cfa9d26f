export interface RunRequest {
  args: string[];
  cwd: string;
  /** Laid over the runner's own environment; null removes a variable. */
  env: Record<string, string | null>;
  /** Runs with different values share nothing, not even a cache. */
  account: string;
  /** The link being fetched, for which a runner may prepare. Empty for none. */
  link: string;
  /** The answer to every "Download this?" of the run. */
  answer: Promise<boolean>;
  /** Ends the whole process tree. */
  kill: AbortSignal;
  /** Interrupts it as Ctrl-C does, which finishes a live recording. */
  interrupt: AbortSignal;
  onLine(line: string): void;
}

export interface Runner {
  readonly kind: 'warm' | 'plain';
  /** Resolves to yt-dlp's exit code, or undefined when it was killed. Nothing that it started is left running. */
  run(request: RunRequest): Promise<number | undefined>;
  version(): Promise<string>;
  /** Lets running work finish, then ends the runner's processes. */
  retire(): Promise<void>;
}

/** The runner failed before yt-dlp had begun, so another runner can take the request. */
export class RunnerUnavailable extends Error {}
