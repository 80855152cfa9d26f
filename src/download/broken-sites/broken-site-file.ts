import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { attemptSchema } from '../../attempt/attempt.ts';
import { routeSchema } from '../../attempt/route.ts';
import { YTDLP_FAULT_SECONDS } from '../../attempt/ytdlp-faults.ts';
import { writeAtomically } from '../../utils/files.ts';

const KEPT_SITES = 20;
/** One link alone may be at fault itself. */
const DIFFERENT_LINKS = 2;

const linkSchema = z.object({ attempt: attemptSchema, route: routeSchema });

const suspectSchema = z.object({
  site: z.string(),
  /** A site's listings can work while its downloads fail, so each job is judged alone. */
  job: attemptSchema.shape.job,
  /** The latest different links that failed, the newest first. */
  links: z.array(linkSchema),
  failedAt: z.number(),
  /** Of the yt-dlp that failed. */
  stamp: z.string(),
  /** The names of the builds that are known to fail too. */
  failedBuilds: z.array(z.string()),
});

export type FailedLink = z.infer<typeof linkSchema>;

/** A site that has failed in a way that points at yt-dlp, and has not worked since. */
export type Suspect = z.infer<typeof suspectSchema>;

export type SuspectKey = Pick<Suspect, 'site' | 'job'>;

export const isBroken = ({ links }: Suspect): boolean => links.length >= DIFFERENT_LINKS;

/** The suspects of one machine. They are in a file, since a worker has no database and a fix can take days. */
export class BrokenSiteFile {
  private readonly path: string;

  constructor(
    dataDir: string,
    private readonly now: () => number,
  ) {
    this.path = join(dataDir, 'broken-sites.json');
  }

  all(): Suspect[] {
    if (!existsSync(this.path)) return [];
    try {
      const suspects = z.array(suspectSchema).parse(JSON.parse(readFileSync(this.path, 'utf8')));
      return suspects.filter(({ failedAt }) => Math.abs(this.now() - failedAt) < YTDLP_FAULT_SECONDS);
    } catch {
      return [];
    }
  }

  find(key: SuspectKey): Suspect | undefined {
    return this.all().find((suspect) => isSame(suspect, key));
  }

  put(suspect: Suspect): void {
    const all = [suspect, ...this.without(suspect)];
    // A list with one odd link of each of many sites must not push out a broken one.
    this.write(all.sort((a, b) => Number(isBroken(b)) - Number(isBroken(a))).slice(0, KEPT_SITES));
  }

  /** Does nothing when the site has worked in the meantime. */
  amend(key: SuspectKey, change: (suspect: Suspect) => Partial<Suspect>): void {
    const suspect = this.find(key);
    if (suspect) this.put({ ...suspect, ...change(suspect) });
  }

  remove(key: SuspectKey): void {
    this.write(this.without(key));
  }

  private without(key: SuspectKey): Suspect[] {
    return this.all().filter((suspect) => !isSame(suspect, key));
  }

  private write(suspects: Suspect[]): void {
    try {
      if (suspects.length === 0) rmSync(this.path, { force: true });
      else writeAtomically(this.path, JSON.stringify(suspects));
    } catch {
      // The next failure is recorded anew, and no attempt should fail over this file.
    }
  }
}

const isSame = (a: SuspectKey, b: SuspectKey): boolean => a.site === b.site && a.job === b.job;
