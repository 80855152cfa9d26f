import type { PlaylistPosition } from '../../attempt/attempt.ts';
import { collectionOf } from '../../attempt/collection-kind.ts';
import type { Config } from '../../config.ts';
import { modeFromWords } from '../../links/mode.ts';
import { fieldsOf, foldersOf, PRESETS, resolvePreset } from '../../links/template.ts';
import type { Task } from '../tasks/task.ts';

const PLAYLIST_NAME = /\bplaylist(?:_title|_id)?\b/;

interface Wanted {
  mode: string;
  position?: PlaylistPosition;
}

/**
 * Returns a test of whether another task for the same video puts it where the wanted one would. That fails only with a
 * folder for each playlist. A link that was sent alone is content with any place.
 */
export function sharesPlaceWith(config: Config, { mode, position }: Wanted): (other: Task) => boolean {
  return (other) => {
    if (!position?.fields || other.kind === 'collection') return true;
    const { template: chosen } = modeFromWords(mode);
    const template = chosen ? resolvePreset(chosen) : config.OUTPUT_TEMPLATE;
    return placeOf(template, other.position) === placeOf(template, position);
  };
}

/** Empty where the collection has no part in the choice of the folder. */
function placeOf(template: string, position: PlaylistPosition): string {
  const collection = collectionOf(position);
  if (!collection) return '';
  if (template === PRESETS.tv) return collection.kind === 'channel' ? '' : collection.id;
  const hasPlaylistFolder = fieldsOf(foldersOf(template)).some(({ key }) => PLAYLIST_NAME.test(key));
  return hasPlaylistFolder ? collection.id : '';
}
