import { join, parse, relative } from 'node:path';
import { heightToBeat, type Upgrade } from '../../attempt/upgrade.ts';
import type { Plan, StagedFile } from '../files/placing/plan.ts';
import type { Measurement } from '../verify/measure.ts';
import { inSeconds } from '../verify/verdict.ts';
import { verify } from '../verify/verify.ts';
import { pathOfStaged } from './staged-file.ts';
import type { Finishing, StepResult } from './step.ts';

/**
 * For an upgrade: ends the attempt unless the new video may take the old one's place. If it may, it is to be placed
 * beside the old one, and the queue then exchanges the two. The item keeps the sidecars that it has.
 */
export async function planUpgrade(plan: Plan, finishing: Finishing): Promise<StepResult> {
  const { upgrade } = finishing.attempt;
  if (!upgrade) return plan;
  const files = plan.files.filter(({ role }) => role === 'media' || role === 'chapter');
  const objection =
    objectionToPlan({ ...plan, files }, upgrade, finishing) ?? (await compare(files, upgrade, finishing));
  if (objection) return { kind: 'skipped', reason: `${objection} The old file stays.` };

  const oldPaths = [upgrade.path, ...upgrade.chapters];
  const besideOld = (file: StagedFile, index: number): StagedFile => {
    const { dir, name } = parse(relative(finishing.downloadDir, oldPaths[index] ?? upgrade.path));
    return { ...file, name: { ...file.name, stem: join(dir, name) } };
  };
  return { ...plan, files: files.map(besideOld), isEpisode: false };
}

function objectionToPlan(plan: Plan, upgrade: Upgrade, { verified }: Finishing): string | undefined {
  // Only an id that makes an archive id is one that lasts.
  const isAnotherVideo = !!plan.archiveId && !!upgrade.siteId && plan.details?.id !== upgrade.siteId;
  if (isAnotherVideo) return 'Its link leads to another video now.';
  if ((plan.details?.picture?.height ?? 0) <= heightToBeat(upgrade.height)) return 'The new file is no better.';
  if (verified.warnings.length > 0) return `The new file may not be whole. ${verified.warnings.join(' ')}`;
  return plan.files.length === 1 + upgrade.chapters.length ? undefined : 'Its chapters have changed.';
}

async function compare([video]: StagedFile[], upgrade: Upgrade, finishing: Finishing): Promise<string | undefined> {
  const measure = async (path: string): Promise<Measurement | undefined> =>
    (await verify(path, { mayEndMidFrame: true }, finishing.signal)).measured;
  const old = await measure(upgrade.path);
  const fresh = video && (await measure(pathOfStaged(video, finishing)));
  if (!old || !fresh) return 'The two files cannot be compared.';
  if (old.hasSound && !fresh.hasSound) return 'The new file has no sound.';
  if (isAboutAsLong(fresh.seconds, old.seconds)) return undefined;
  return `The new file lasts ${inSeconds(fresh.seconds)}, and the old one ${inSeconds(old.seconds)}.`;
}

/** Two encodings differ a little: by up to two seconds or 1%, but never by a tenth. */
function isAboutAsLong(seconds: number, oldSeconds: number): boolean {
  const tolerance = Math.min(Math.max(2, oldSeconds / 100), oldSeconds / 10);
  return Math.abs(seconds - oldSeconds) <= tolerance;
}
