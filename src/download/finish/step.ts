import type { Attempt } from '../../attempt/attempt.ts';
import type { Hooks } from '../../attempt/executor.ts';
import type { ResultOf } from '../../attempt/outcome.ts';
import type { Fetched } from '../fetched.ts';
import type { Plan } from '../files/placing/plan.ts';
import type { ChannelPage } from '../tv/sidecar-files.ts';
import type { Verified } from '../verify/verify-download.ts';

/** The download that is being finished. */
export interface Finishing {
  attempt: Attempt;
  hooks: Hooks;
  fetched: Fetched;
  verified: Verified;
  downloadDir: string;
  signal: AbortSignal;
  /** Fetches a channel's description and pictures over the attempt's route. */
  readChannel(url: string): Promise<ChannelPage>;
}

/** The plan for the next step, or the end of the attempt. */
export type StepResult = Plan | ResultOf<'failed' | 'interrupted' | 'skipped'>;

/** Works on the files in staging. A step that does not apply to the attempt returns the plan as it is. */
export type Step = (plan: Plan, finishing: Finishing) => StepResult | Promise<StepResult>;
