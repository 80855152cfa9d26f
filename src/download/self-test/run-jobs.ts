import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { pino } from 'pino';
import type { Attempt, AttemptOptions } from '../../attempt/attempt.ts';
import { unattendedHooks } from '../../attempt/executor.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import { type Config, loadConfig } from '../../config.ts';
import { openScratch } from '../files/scratch.ts';
import { openLocalWorker } from '../local-worker.ts';
import { Ytdlp } from '../ytdlp/ytdlp.ts';
import { recordFfmpegArguments } from './command-lines.ts';
import { JOBS, type Job } from './jobs.ts';
import { judgeJob } from './judge-job.ts';
import { DEADLINE_SECONDS, type SelfTestReport } from './report.ts';
import type { SelfTestRequest } from './self-test.ts';
import { type Site, startSite } from './site.ts';

const JOBS_AT_ONCE = 2;
const ACCOUNT = 'default';

const OPTIONS: AttemptOptions = {
  quality: 1080,
  container: 'mp4',
  skip: [],
  fragments: 4,
  sponsorCategories: [],
  templates: { media: '%(title)s.%(ext)s' },
  thumbnail: false,
  infoJson: false,
  fileNames: 'unicode',
  maxEntries: 10,
  // Only the deadline ends a slow job, so that a busy machine is not taken for a failing site.
  socketTimeout: 2 * DEADLINE_SECONDS,
  stallTimeout: 2 * DEADLINE_SECONDS,
};

const silent = pino({ enabled: false });

interface Setup {
  site: Site;
  config: Config;
  ytdlp: Ytdlp;
  deadline: AbortSignal;
}

/** Runs every job as an attempt, in a scratch folder and with settings of its own. Throws when it cannot begin. */
export async function runJobs(request: SelfTestRequest): Promise<SelfTestReport> {
  const deadline = AbortSignal.timeout(DEADLINE_SECONDS * 1000);
  const folder = openScratch(request.settings.DATA_DIR);
  const ffmpegArguments = recordFfmpegArguments(folder);
  const site = await startSite(folder, deadline);
  const config = configIn(folder, request, site.cookie);
  const setup = { site, config, deadline, ytdlp: new Ytdlp(config, silent) };
  const ends = await pLimit(JOBS_AT_ONCE).map(JOBS, async (job) => {
    const outcome = await runJob(job, setup);
    return judgeJob(job, outcome, { site, ffmpegArguments: ffmpegArguments(), isLate: deadline.aborted });
  });
  await setup.ytdlp.close();
  return {
    passed: JOBS.filter((_, index) => !ends[index]).map(({ name }) => name),
    failures: ends.filter((failure) => !!failure),
  };
}

function configIn(folder: string, { program, settings }: SelfTestRequest, cookie: string): Config {
  const cookieFile = join(folder, 'cookies.txt');
  writeFileSync(cookieFile, `# Netscape HTTP Cookie File\n127.0.0.1\tFALSE\t/\tFALSE\t0\tsession\t${cookie}\n`);
  return loadConfig({
    DATA_DIR: folder,
    DOWNLOAD_DIR: join(folder, 'downloads'),
    MIN_DISK_SPACE_GB: '0',
    COOKIES_FILE: cookieFile,
    YTDLP_PATH: program,
    YTDLP_RUNNER: settings.YTDLP_RUNNER,
    // Any limit needs the part of the plugin that enforces it, and this one costs no time.
    RATE_LIMIT: settings.RATE_LIMIT ? '100M' : undefined,
  });
}

function runJob(job: Job, { config, ytdlp, site, deadline }: Setup): Promise<Outcome> {
  const settings = {
    ...config,
    DOWNLOAD_DIR: join(config.DOWNLOAD_DIR, job.name),
    YTDLP_ARGS: [...(job.usesAllExtractors ? [] : ['--use-extractors', 'generic']), ...(job.userArguments ?? [])],
  };
  const { executor } = openLocalWorker(settings, ytdlp, { get: () => undefined, set: () => {} }, silent);
  const root = job.hasPassword ? site.root.replace('//', `//${site.login}@`) : site.root;
  const attempt: Attempt = {
    key: `00000000-${job.name}`,
    turn: 1,
    job: 'download',
    url: `${root}/${job.path}`,
    site: '127.0.0.1',
    mode: {},
    position: {},
    options: OPTIONS,
    ...job.attempt,
  };
  return executor.run(attempt, unattendedHooks(deadline, job.isSignedIn ? { account: ACCOUNT } : {}));
}
