import { createHash } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readYtdlpArguments } from '../../config/ytdlp-arguments.ts';
import { UserError } from '../../utils/errors.ts';
import { removeTree } from '../../utils/files.ts';
import { capture } from '../../utils/processes.ts';
import { redact } from '../../utils/redact.ts';
import { readInstallState, saveInstallState } from './install/state.ts';
import { UserArguments } from './user-arguments.ts';
import { locateYtdlp, stampOf } from './ytdlp.ts';

const TIMEOUT_MS = 60_000;
const USAGE_ERROR = /^\S+: error: (.+)/m;
// yt-dlp prints this short list once it has checked its options, and then ends without touching anything.
const STOP_AFTER_PARSING = '--ap-list-mso';

export interface ArgumentSettings {
  YTDLP_ARGS: string[];
  YTDLP_PATH?: string;
  DATA_DIR: string;
}

/**
 * Has the installed yt-dlp read YTDLP_ARGS, since only it knows its options and their values. Throws when it refuses
 * them, and returns a warning for each option that has no effect in autodl.
 */
export async function checkUserArguments(settings: ArgumentSettings): Promise<string[]> {
  const { YTDLP_ARGS, DATA_DIR } = settings;
  const program = YTDLP_ARGS.length > 0 && locateYtdlp(settings);
  if (!program) return [];
  const { options, warnings } = readYtdlpArguments(YTDLP_ARGS);
  // Starting yt-dlp takes a while, so it is asked again only when it or the options have changed.
  const digest = digestOf([stampOf(program), options]);
  if (readInstallState(DATA_DIR).acceptedArguments === digest) return warnings;
  const complaint = await complaintOfYtdlp(settings);
  if (complaint) throw new UserError(complaint);
  saveInstallState(DATA_DIR, { acceptedArguments: digest });
  return warnings;
}

/** What the installed yt-dlp finds wrong with YTDLP_ARGS, if anything. */
export async function complaintOfYtdlp(settings: ArgumentSettings): Promise<string | undefined> {
  const program = settings.YTDLP_ARGS.length > 0 && locateYtdlp(settings);
  if (!program) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'autodl-arguments-'));
  try {
    const { args } = new UserArguments(settings.YTDLP_ARGS, folder);
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const { stderr } = await capture(program, ['--ignore-config', STOP_AFTER_PARSING, ...args], signal);
    const complaint = USAGE_ERROR.exec(stderr)?.[1];
    return complaint && `YTDLP_ARGS is wrong, says ${program}: ${redact(complaint)}`;
  } finally {
    removeTree(folder);
  }
}

const digestOf = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');
