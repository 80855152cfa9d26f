import { capture } from '../utils/processes.ts';
import { inputArguments } from './ffmpeg.ts';

const ENTRIES =
  'packet=stream_index,pts_time,dts_time,duration_time:stream=index,codec_type:stream_disposition=attached_pic:format=format_name,duration';

/** The packets of one stream. Times are in seconds. */
export interface StreamSpan {
  /** As ffprobe names it, and `cover` for an attached picture. */
  type: string;
  packets: number;
  start: number;
  end: number;
}

export interface PacketScan {
  /** ffmpeg's name for it. */
  container: string;
  /** The container's duration, which ffprobe may have estimated. */
  duration: number | undefined;
  /** Those that have packets. */
  streams: StreamSpan[];
  log: string;
}

/** Has ffprobe read every packet, without decoding. Undefined when the file is no media that it knows. */
export async function scanPackets(path: string, signal: AbortSignal): Promise<PacketScan | undefined> {
  const streams = new Map<string | undefined, StreamSpan>();
  let format: Record<string, string | undefined> = {};
  // A long video has a million packets, so they are summed up as they come.
  const readLine = (line: string): void => {
    const [section, ...pairs] = line.split('|');
    const fields: Record<string, string | undefined> = Object.fromEntries(pairs.map((pair) => pair.split('=')));
    if (section === 'packet') streams.set(fields.stream_index, withPacket(streams.get(fields.stream_index), fields));
    if (section === 'format') format = fields;
    const stream = section === 'stream' && streams.get(fields.index);
    if (stream) stream.type = fields['disposition:attached_pic'] === '1' ? 'cover' : (fields.codec_type ?? '');
  };
  const args = ['-v', 'warning', '-of', 'compact', '-show_entries', ENTRIES, ...inputArguments(path)];
  const { exitCode, stderr } = await capture('ffprobe', args, signal, readLine);
  if (exitCode === undefined && !signal.aborted) throw new Error(stderr.trim() || 'ffprobe was killed');
  const container = format.format_name?.split(',')[0];
  if (!container) return undefined;
  return { container, duration: Number(format.duration) || undefined, streams: [...streams.values()], log: stderr };
}

function withPacket(before: StreamSpan | undefined, packet: Record<string, string | undefined>): StreamSpan {
  // The packets of a raw stream have no times, and follow one another.
  const time = [packet.pts_time, packet.dts_time].map(Number).find(Number.isFinite) ?? before?.end ?? 0;
  const end = time + (Number(packet.duration_time) || 0);
  return {
    type: '',
    packets: (before?.packets ?? 0) + 1,
    start: Math.min(before?.start ?? time, time),
    end: Math.max(before?.end ?? end, end),
  };
}
