import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { writeAtomically } from '../../../utils/files.ts';

const verdictSchema = z.object({
  /**
   * - `rejected`: it fails jobs that the yt-dlp in use passes.
   * - `undecided`: the same, but the machine may be the cause.
   * - `untestable`: the yt-dlp in use does no better, or there is none.
   */
  kind: z.enum(['passed', 'rejected', 'undecided', 'untestable']),
  at: z.number(),
  /** What failed. For a build that passed, that was with the optional parts. */
  reason: z.string().optional(),
  withoutOptionalParts: z.boolean().optional(),
  /** For `untestable`: it passes some jobs, and the yt-dlp in use fails the others as definitely. */
  isNoWorse: z.boolean().optional(),
});

const noteSchema = z.object({
  isNightly: z.boolean().optional(),
  verdict: verdictSchema.optional(),
  /** The version that was left to go back to this build. Only a newer one replaces it. */
  rolledBackFrom: z.string().optional(),
});

export type Verdict = z.infer<typeof verdictSchema>;

/** What is known of a managed build. It lies in the build's folder, and those of earlier releases have none. */
export type BuildNote = z.infer<typeof noteSchema>;

/** `program` is a build, its unpacked copy, or a link to either. */
export function readBuildNote(program: string): BuildNote {
  try {
    const file = noteFile(program);
    // This is asked before every run, and an exception would cost more than the question.
    return existsSync(file) ? noteSchema.parse(JSON.parse(readFileSync(file, 'utf8'))) : {};
  } catch {
    return {};
  }
}

export function saveBuildNote(program: string, changes: BuildNote): void {
  writeAtomically(noteFile(program), JSON.stringify({ ...readBuildNote(program), ...changes }), 0o644);
}

function noteFile(program: string): string {
  const folder = dirname(realpathSync(program));
  return join(basename(folder) === 'unpacked' ? dirname(folder) : folder, 'autodl.json');
}
