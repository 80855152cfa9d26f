import type { Progress } from '../../attempt/executor.ts';
import { formatBytes, formatSpan } from '../../utils/format.ts';

export const fractionOf = (progress: Progress | null): number | undefined =>
  progress?.stage === 'downloading' && progress.total ? Math.min(progress.bytes / progress.total, 1) : undefined;

export function describeProgress(progress: Progress | null): string {
  if (!progress || progress.stage === 'starting') return 'starting';
  if (progress.stage === 'processing') return 'finishing';
  if (progress.stage === 'recording') return `recording · ${formatBytes(progress.bytes)}`;
  const fraction = fractionOf(progress);
  return [
    fraction === undefined
      ? formatBytes(progress.bytes)
      : `${Math.floor(fraction * 100)}% of ${formatBytes(progress.total ?? 0)}`,
    progress.speed && `${formatBytes(progress.speed)}/s`,
    progress.eta !== undefined && `${formatSpan(progress.eta)} left`,
  ]
    .filter(Boolean)
    .join(' · ');
}
