import type { ResultOf } from '../attempt/outcome.ts';
import { formatBytes } from '../utils/format.ts';

export const describeQuality = (name: string, bytes: number | undefined): string =>
  bytes ? `${name} · ${formatBytes(bytes)}` : name;

export function describeSubtitles({ subtitles, automaticSubtitles }: ResultOf<'formats'>): string[] {
  const list = (languages: string[]): string =>
    `${languages.slice(0, 30).join(', ')}${languages.length > 30 ? ` and ${languages.length - 30} more` : ''}`;
  return [
    `Subtitles: ${list(subtitles) || 'none'}`,
    ...(automaticSubtitles.length > 0 ? [`Automatic: ${list(automaticSubtitles)}`] : []),
  ];
}
