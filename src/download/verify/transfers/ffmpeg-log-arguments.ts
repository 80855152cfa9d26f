/** ffmpeg notes a playlist's EXT-X-GAP tags only at this level. Each line is tagged, so that the rest can be dropped. */
const LOG_ARGUMENTS = '-nostats -loglevel repeat+level+verbose';
/** ffmpeg would hold back 256 KB, which a kill loses, and which makes a slow stream look stalled. */
const WRITE_AT_ONCE = '-flush_packets 1';
/** The keys under which yt-dlp looks for ffmpeg's output arguments. It takes the first that is set. */
const OUTPUT_KEYS = ['ffmpeg_o1', 'ffmpeg_o', 'ffmpeg', 'default'];
const OPTION = /^--(?:external-)?downloader-args(?:=(.*))?$/s;

/** Makes ffmpeg log what it fetches, and write it at once. The output arguments among `earlier` are repeated, since these hide them. */
export function ffmpegLogArguments(earlier: string[]): string[] {
  const byKey = new Map<string, string>();
  for (const [index, argument] of earlier.entries()) {
    const option = OPTION.exec(argument);
    if (!option) continue;
    const value = option[1] ?? earlier[index + 1] ?? '';
    const [, keys = 'default', args = value] = /^([\w,]+):(.*)$/s.exec(value) ?? [];
    for (const key of keys.toLowerCase().split(',')) byKey.set(key, args);
  }
  const hidden = OUTPUT_KEYS.map((key) => byKey.get(key)).find((args) => args !== undefined) ?? '';
  return ['--downloader-args', `ffmpeg_o1:${hidden} ${LOG_ARGUMENTS} ${WRITE_AT_ONCE}`];
}
