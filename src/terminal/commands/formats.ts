import { listFormats } from '../../actions/lookup.ts';
import { qualityName } from '../../links/options/values.ts';
import { describeQuality, describeSubtitles } from '../../views/formats.ts';
import { formatsJson } from '../../views/json.ts';
import { withLookUp } from '../foreground.ts';
import { oneLink } from '../inputs.ts';
import { openConfiguredCore } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { show } from '../output.ts';

export async function formats(link: string, flags: JsonFlag): Promise<void> {
  const core = openConfiguredCore();
  const url = oneLink(link);
  const offer = await withLookUp(core, (lookUp) => listFormats(core, lookUp, url));
  const qualities = offer.qualities.map(({ quality, bytes }) => describeQuality(qualityName(quality), bytes));
  show(
    flags,
    formatsJson(offer),
    offer.title,
    ...(qualities.length > 0 ? qualities : ['The site does not say which qualities it has.']),
    describeQuality('audio', offer.audioBytes),
    ...describeSubtitles(offer),
  );
}
