import * as z from 'zod';
import { type Captured, capture } from '../utils/processes.ts';
import { CONTAINERS } from './containers.ts';

const tags = z.record(z.string(), z.string()).default({});

const probeSchema = z.object({
  format: z.object({ format_name: z.string(), duration: z.coerce.number().catch(0), tags }),
  streams: z.array(
    z.object({
      codec_type: z.string().optional(),
      codec_name: z.string().default(''),
      codec_tag_string: z.string().optional(),
      width: z.number().optional(),
      height: z.number().optional(),
      sample_aspect_ratio: z.string().optional(),
      disposition: z.object({ attached_pic: z.number() }).optional(),
      side_data_list: z.array(z.object({ rotation: z.number().optional() })).default([]),
      tags,
    }),
  ),
});

export type Probe = z.infer<typeof probeSchema>;

export const READABLE_FORMATS = [...CONTAINERS, 'webvtt', 'srt', 'ass'].join(',');

export const inputArguments = (path: string): string[] => [
  '-protocol_whitelist',
  'file',
  '-format_whitelist',
  READABLE_FORMATS,
  '-i',
  `file:${path}`,
];

/** Picture and sound as they are, without covers, subtitles or data. */
export const COPY_STREAMS = ['-map', '0:V?', '-map', '0:a?', '-c', 'copy'];

export const ffmpeg = (args: string[], signal?: AbortSignal): Promise<Captured> =>
  capture('ffmpeg', ['-nostdin', '-v', 'error', '-y', ...args], signal);

/** Undefined when the file is no media that ffprobe knows. */
export async function probe(path: string, signal?: AbortSignal): Promise<Probe | undefined> {
  const { exitCode, stdout, stderr } = await capture(
    'ffprobe',
    ['-v', 'error', '-of', 'json', '-show_format', '-show_streams', ...inputArguments(path)],
    signal,
  );
  if (exitCode === undefined) throw new Error(stderr.trim() || 'ffprobe was killed');
  return exitCode === 0 ? probeSchema.safeParse(JSON.parse(stdout)).data : undefined;
}

export const videoStreamOf = ({ streams }: Probe): Probe['streams'][number] | undefined =>
  streams.find((stream) => stream.codec_type === 'video' && !stream.disposition?.attached_pic);
