import * as z from 'zod';

const eventSchema = z.discriminatedUnion('type', [
  /** Unless it is rejected, the build could not be tested. One that does not run has no version. */
  z.object({
    type: z.literal('ytdlp-not-adopted'),
    version: z.string().optional(),
    isRejected: z.boolean(),
    reason: z.string(),
  }),
  /** `setting` names what keeps autodl from trying other builds. */
  z.object({
    type: z.literal('site-broken'),
    site: z.string(),
    error: z.string(),
    setting: z.enum(['YTDLP_PATH', 'YTDLP_AUTO_UPDATE']).optional(),
  }),
  z.object({ type: z.literal('site-fixed'), site: z.string(), version: z.string() }),
]);

/** Something that a machine has found out about its yt-dlp. The admins hear of each id once, whoever reports it. */
export const ytdlpNewsSchema = z.object({ id: z.string(), at: z.number(), event: eventSchema });

/** A machine's latest news, and the sites that its yt-dlp still fails on. */
export const ytdlpReportSchema = z.object({ news: z.array(ytdlpNewsSchema), brokenSites: z.array(z.string()) });

export type YtdlpNews = z.infer<typeof ytdlpNewsSchema>;
export type YtdlpReport = z.infer<typeof ytdlpReportSchema>;
