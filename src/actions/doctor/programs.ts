import type { Config } from '../../config.ts';
import { findProgram } from '../../utils/processes.ts';
import { type Finding, fail, ok } from './finding.ts';

export function checkPrograms(config: Config): Finding[] {
  const [ffmpeg, ffprobe, aria2c] = ['ffmpeg', 'ffprobe', 'aria2c'].map(findProgram);
  return [
    ffmpeg && ffprobe
      ? ok('ffmpeg', ffmpeg)
      : fail('ffmpeg', `${ffmpeg ? 'ffprobe is ' : ''}not installed`, 'Install the ffmpeg package.'),
    aria2c || !config.USE_ARIA2C
      ? ok('aria2c', aria2c ?? 'not installed, and not asked for')
      : fail('aria2c', 'not installed', 'Install the aria2 package, or set USE_ARIA2C=false.'),
  ];
}
