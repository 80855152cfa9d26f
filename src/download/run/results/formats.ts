import type { ResultOf } from '../../../attempt/outcome.ts';
import type { EventOf } from '../../ytdlp/events.ts';

type Format = EventOf<'formats'>['formats'][number];

/** The qualities really on offer, each with the size of what a download would most likely pick. */
export function summarizeFormats(report: EventOf<'formats'>): ResultOf<'formats'> {
  const formats = report.formats.filter((format) => format.has_drm !== true);
  const sizeOf = (format: Format | undefined): number | undefined =>
    format?.filesize ??
    format?.filesize_approx ??
    (format?.tbr && report.duration ? format.tbr * 125 * report.duration : undefined);
  // yt-dlp lists formats from worst to best.
  const pick = (candidates: Format[], preferred: RegExp): Format | undefined =>
    candidates.findLast((format) => preferred.test(`${format.vcodec} ${format.acodec}`)) ?? candidates.at(-1);
  // Without the plugin, a download goes by the shorter side too.
  const qualityOf = ({ autodl_quality: quality, width, height }: Format): number =>
    quality ?? Math.min(width ?? Infinity, height ?? Infinity);

  const audioBytes = sizeOf(
    pick(
      formats.filter((format) => format.vcodec === 'none' && format.acodec !== 'none'),
      /mp4a|aac/,
    ),
  );
  const videos = formats.filter((format) => format.vcodec !== 'none' && Number.isFinite(qualityOf(format)));
  const qualities = [...new Set(videos.map(qualityOf))]
    .sort((a, b) => b - a)
    .map((quality) => {
      const video = pick(
        videos.filter((format) => qualityOf(format) === quality),
        /avc|h264/,
      );
      const bytes = sizeOf(video);
      return { quality, bytes: bytes && bytes + (video?.acodec === 'none' ? (audioBytes ?? 0) : 0) };
    });
  const lacksH264 = videos.length > 0 && formats.every(({ vcodec }) => !!vcodec && !/avc|h264/i.test(vcodec));
  return {
    kind: 'formats',
    title: report.title ?? '',
    qualities,
    audioBytes,
    ...(lacksH264 && { lacksH264 }),
    subtitles: Object.keys(report.subtitles).filter((language) => language !== 'live_chat'),
    automaticSubtitles: Object.keys(report.automatic_captions),
  };
}
