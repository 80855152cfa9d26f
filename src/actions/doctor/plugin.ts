import { describeOffParts, type OffPart, WHOLE_PLUGIN } from '../../attempt/plugin-parts.ts';
import { type Finding, ok, warn } from './finding.ts';

const LOAD_IT = "Unset YTDLP_NO_PLUGINS, and use a yt-dlp that can read autodl's folder, such as the managed one.";
const MATCH_RELEASES = 'Upgrade autodl, or use an earlier yt-dlp.';

export function checkPlugin(offParts: OffPart[]): Finding[] {
  if (offParts.length === 0) return [ok('plugin', 'every part is on')];
  const remedy = offParts[0]?.name === WHOLE_PLUGIN ? LOAD_IT : MATCH_RELEASES;
  return describeOffParts(offParts).map((text) => warn('plugin', text, remedy));
}
