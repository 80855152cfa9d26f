import { describeOffParts } from '../attempt/plugin-parts.ts';
import type { WorkerStatus } from '../attempt/worker-status.ts';
import type { FleetProblem } from '../fleet/protocol.ts';
import { describeRedisProblem, redisRemedy } from '../fleet/redis-messages.ts';
import { formatAgo, formatBytes } from '../utils/format.ts';

export const NO_WORKER = 'No worker is connected, so nothing downloads.';

export function describeWorker(
  { connected, busy, slots, freeBytes, ytdlp, lastSeen, problem, offParts = [] }: WorkerStatus,
  now: number,
): string {
  const summary = [
    connected ? `${busy} of ${slots} slots in use` : 'not connected',
    freeBytes !== null && `${formatBytes(freeBytes)} free`,
    `yt-dlp ${ytdlp || 'unknown'}`,
    `seen ${formatAgo(lastSeen, now)}`,
    problem && `takes no work: ${problem}`,
  ]
    .filter(Boolean)
    .join(' · ');
  return [summary, ...describeOffParts(offParts)].join('\n');
}

export function describeFleetProblem(problem: FleetProblem | undefined): string | undefined {
  switch (problem?.kind) {
    case 'redis':
      return `${describeRedisProblem(problem.redis)}, so nothing downloads. ${redisRemedy(problem.redis)}`;
    case 'no-worker':
      return NO_WORKER;
    case 'no-capacity':
      return 'No worker takes work. The list of workers says why.';
    default:
      return undefined;
  }
}
