import { FAILURES, type FailureClass } from '../../attempt/failure-classes.ts';
import type { Result } from '../../attempt/outcome.ts';
import type { Job } from './jobs.ts';
import { DEADLINE_SECONDS, type JobFailure } from './report.ts';
import type { Site } from './site.ts';

const DISK_FAILURES: FailureClass[] = ['disk_full', 'no_room', 'permission', 'folder', 'placing'];
const LACK_OF_RESOURCES = /was killed|MemoryError|Cannot allocate memory|Too many open files|can't start new thread/;

/** What is known once a job has ended, beside its result. */
export interface Evidence {
  site: Site;
  ffmpegArguments: string;
  /** The self-test's deadline has passed. */
  isLate: boolean;
}

/** Undefined when the job has passed. */
export async function judgeJob(job: Job, result: Result, evidence: Evidence): Promise<JobFailure | undefined> {
  const { site, ffmpegArguments, isLate } = evidence;
  const failure = (reason: string, mayBeMachine = false): JobFailure => ({ job: job.name, reason, mayBeMachine });
  if (job.isSignedIn && ffmpegArguments.includes(site.cookie)) return failure("a cookie was on ffmpeg's command line");
  if (result.kind === 'interrupted')
    return failure(isLate ? `it took over ${DEADLINE_SECONDS} seconds` : 'DATA_DIR takes no file', true);
  if (result.kind === 'failed') {
    const { class: failureClass, message } = result.failure;
    return failure(
      message || FAILURES[failureClass].cause,
      DISK_FAILURES.includes(failureClass) || LACK_OF_RESOURCES.test(message),
    );
  }
  const fault = await job.check(result, site);
  return fault ? failure(fault) : undefined;
}
