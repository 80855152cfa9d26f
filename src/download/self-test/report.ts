import * as z from 'zod';

const failureSchema = z.object({
  job: z.string(),
  reason: z.string(),
  /** A missing tool, a full disk, or a lack of time or memory, none of which is evidence against the build. */
  mayBeMachine: z.boolean(),
});

export const reportSchema = z.object({ passed: z.array(z.string()), failures: z.array(failureSchema) });

export type JobFailure = z.infer<typeof failureSchema>;

/** The jobs of one self-test, by how they ended. */
export type SelfTestReport = z.infer<typeof reportSchema>;

/** The jobs take some seconds. This leaves room for a slow and busy machine. */
export const DEADLINE_SECONDS = 120;

export const couldNotStart = (reason: string): SelfTestReport => ({
  passed: [],
  failures: [{ job: 'set-up', reason, mayBeMachine: true }],
});

/** Names the jobs, with the reason of the first. */
export const describeFailures = (failures: JobFailure[]): string =>
  `${failures.map(({ job }) => job).join(', ')}: ${failures[0]?.reason.replace(/\.$/, '')}`;
