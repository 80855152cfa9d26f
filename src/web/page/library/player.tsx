import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Item } from '../../api/types.ts';
import { Button } from '../ui/button.tsx';
import { Note } from '../ui/note.tsx';
import { isAudio, Thumbnail } from './thumbnail.tsx';

/** The browser's own player, which has seeking, subtitles, full screen and keyboard controls. */
export function Player({ item }: { item: Item }): JSX.Element {
  const [hasFailed, setFailed] = useState(false);
  const [file] = item.downloads;
  if (!file)
    return <Note tone="plain">Its files are on {item.worker ?? 'a worker'}, so they cannot be played here.</Note>;
  if (hasFailed) {
    return (
      <Note tone="warning" action={<Button onClick={() => setFailed(false)}>Try again</Button>}>
        It cannot be played here. Either this browser does not know its format, or its file has been moved. Try saving
        it to this device.
      </Note>
    );
  }
  if (file.type.startsWith('image/'))
    return <img class="player" src={file.url} alt="" onError={() => setFailed(true)} />;
  const media = { src: file.url, controls: true, autoplay: true, onError: () => setFailed(true) };
  if (isAudio(item)) {
    return (
      <div class="player">
        <Thumbnail item={item} />
        <audio {...media} />
      </div>
    );
  }
  return (
    <div class="player">
      <video {...media} playsInline>
        {item.subtitles.map(({ language, url }, index) => (
          <track
            key={url}
            kind="subtitles"
            src={url}
            srclang={language}
            label={languageName(language)}
            default={index === 0}
          />
        ))}
      </video>
    </div>
  );
}

function languageName(code: string): string {
  try {
    return new Intl.DisplayNames(undefined, { type: 'language' }).of(code) ?? code;
  } catch {
    // Sites have codes that are no language tags, such as en_US or live_chat.
    return code;
  }
}
