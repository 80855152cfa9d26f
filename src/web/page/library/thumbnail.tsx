import { Film, Music, Pin } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Item } from '../../api/types.ts';
import { hueStyle } from '../ui/layout.tsx';
import { clockTime } from '../ui/text.ts';
import { usePicture } from './use-picture.ts';

/** An item without a picture shows a colour and the icon of its kind. */
export function Thumbnail({ item }: { item: Item }): JSX.Element {
  const [hasPicture, setHasPicture] = useState(false);
  const picture = usePicture(item.thumbnail);
  const Icon = isAudio(item) ? Music : Film;
  return (
    <div class="thumbnail" style={hueStyle(item.id)}>
      <Icon size={28} strokeWidth={1.5} />
      <img ref={picture} class={hasPicture ? 'is-loaded' : ''} alt="" onLoad={() => setHasPicture(true)} />
      {item.pinned && (
        <span class="thumbnail-label pin" role="img" aria-label="Pinned">
          <Pin size={13} />
        </span>
      )}
      {!!item.duration && <span class="thumbnail-label">{clockTime(Math.round(item.duration))}</span>}
    </div>
  );
}

export const isAudio = (item: Item): boolean => !!item.downloads[0]?.type.startsWith('audio/');
