import { modeFromWords, optionsIn, wordOf } from '../links/mode.ts';

/**
 * A stored mode for reading, one part for each option: "audio mp3", "in Talks".
 * With `defaultQuality` it names the quality of a video also where none was chosen.
 */
export function describeMode(words: string, defaultQuality?: number): string[] {
  const options = optionsIn({ quality: defaultQuality, ...modeFromWords(words) });
  return options.map(([option, value]) => option.describe?.(value) ?? wordOf(option, value));
}
