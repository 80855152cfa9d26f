/** A part of autodl's yt-dlp plugin that is off. python/plugins/autodl_plugin/parts.py lists them all. */
export interface OffPart {
  name: string;
  /** A clause, such as "FileDownloader.slow_down is missing". */
  reason: string;
  /** What the user meets while it is off, as a sentence without its full stop. */
  effect: string;
  /** The work that needs such a part is refused. Without any other, downloads go on. */
  isForSafety: boolean;
}

/** Stands for every part when the plugin does not load at all. */
export const WHOLE_PLUGIN = 'all';

const MAX_EFFECTS = 4;

/** Says what is off, why, and what follows. Parts that are off for one reason share a line. */
export function describeOffParts(parts: OffPart[]): string[] {
  return [...new Set(parts.map(({ reason }) => reason))].map((reason) => {
    const same = parts.filter((part) => part.reason === reason);
    return `${subjectOf(same)} off, because ${reason}. ${effectsOf(same)}`;
  });
}

function effectsOf(parts: OffPart[]): string {
  const isLongList = parts.length > MAX_EFFECTS && !parts.some(({ isForSafety }) => isForSafety);
  return isLongList ? 'Downloads go on without them.' : parts.map(({ effect }) => `${effect}.`).join(' ');
}

function subjectOf(parts: OffPart[]): string {
  const names = parts.map(({ name }) => name).join(', ');
  if (names === WHOLE_PLUGIN) return "autodl's yt-dlp plugin is";
  return parts.length > 1 ? `The plugin's parts ${names} are` : `The plugin's part ${names} is`;
}

export const findOffPart = (offParts: OffPart[], part: string): OffPart | undefined =>
  offParts.find(({ name }) => name === part || name === WHOLE_PLUGIN);
