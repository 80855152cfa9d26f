import { describeWithheld, heightToBeat } from '../../attempt/upgrade.ts';
import type { Plan } from '../files/placing/plan.ts';
import { pictureOf } from '../verify/picture-of.ts';
import type { Finishing } from './step.ts';

/** Records the size of the picture, and warns when the site withheld a better one. */
export async function noteQuality(plan: Plan, { fetched, verified, signal }: Finishing): Promise<Plan> {
  const { measured } = verified;
  const hasNoPicture = measured?.hasPicture === false;
  const picture = hasNoPicture
    ? undefined
    : (measured?.picture ?? (await pictureOf(fetched.media, signal).catch(() => undefined)));
  const listed = fetched.omissions.withheld;
  const withheld = listed && picture && listed.height > heightToBeat(picture.height) ? listed : undefined;
  const warnings = withheld ? [...plan.warnings, describeWithheld(withheld)] : plan.warnings;
  return { ...plan, warnings, details: { ...plan.details, picture, withheld } };
}
