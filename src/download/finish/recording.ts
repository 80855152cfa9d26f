import { dirname } from 'node:path';
import type { Plan } from '../files/placing/plan.ts';
import { laterParts } from '../files/recovery/salvage.ts';
import type { Finishing } from './step.ts';

/** Adds the parts of a recording that could not be joined, and says what it lacks. */
export function addRecording(plan: Plan, { fetched: { folder, recording } }: Finishing): Plan {
  const [main, ...others] = plan.files;
  if (!recording || !main) return plan;
  return {
    ...plan,
    files: [main, ...laterParts(recording.laterFiles, main.name, dirname(folder)), ...others],
    warnings: [...recording.warnings, ...plan.warnings],
    endedBy: plan.endedBy ?? recording.endedBy,
  };
}
