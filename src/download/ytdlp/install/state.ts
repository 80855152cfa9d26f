import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { ytdlpNewsSchema } from '../../../attempt/ytdlp-news.ts';
import { makePrivateFolder, writeAtomically } from '../../../utils/files.ts';

export const CHECK_EVERY_SECONDS = 86_400;
export const RETRY_CHECK_SECONDS = 3600;

/** One request for the newest release: the version that it brought, or why it failed. */
const checkSchema = z.object({ at: z.number(), version: z.string().optional(), problem: z.string().optional() });

const stateSchema = z.object({
  /** The version of the yt-dlp at hand, so that it need not be started just to be asked. */
  known: z.object({ stamp: z.string(), version: z.string() }).optional(),
  /** A digest of the yt-dlp and the YTDLP_ARGS that it last accepted. */
  acceptedArguments: z.string().optional(),
  check: checkSchema.optional(),
  impersonationCheck: checkSchema.optional(),
  /** The sites that need curl_cffi, each with the time at which that was found. */
  impersonatedSites: z.record(z.string(), z.number()).optional(),
  /** When other builds were last tried on a broken site. */
  searchedAt: z.number().optional(),
  news: z.array(ytdlpNewsSchema).optional(),
});

export type ReleaseCheck = z.infer<typeof checkSchema>;

/** What is remembered about yt-dlp between commands. It is a file because a worker has no database. */
export type InstallState = z.infer<typeof stateSchema>;

/** Empty when the file is missing or damaged, since all of it can be found out again. */
export function readInstallState(dataDir: string): InstallState {
  try {
    return stateSchema.parse(JSON.parse(readFileSync(stateFile(dataDir), 'utf8')));
  } catch {
    return {};
  }
}

/** False when the file cannot be written. */
export function saveInstallState(dataDir: string, changes: InstallState): boolean {
  try {
    makePrivateFolder(dataDir);
    writeAtomically(stateFile(dataDir), JSON.stringify({ ...readInstallState(dataDir), ...changes }));
    return true;
  } catch {
    // Forgetting costs only a repeated check, which is no reason to stop a download.
    return false;
  }
}

/** Whether asking the release server again would most likely bring the same answer. */
export function isRecent(check: ReleaseCheck, now: number): boolean {
  const age = now - check.at;
  return age >= 0 && age < (check.problem ? RETRY_CHECK_SECONDS : CHECK_EVERY_SECONDS);
}

const stateFile = (dataDir: string): string => join(dataDir, 'yt-dlp-state.json');
