import { useLayoutEffect, useState } from 'preact/hooks';

/** Takes files and links that are dropped anywhere on the page. Returns whether one is being dragged over it. */
export function useDrop(isOn: boolean, onFiles: (files: File[]) => void, onText: (text: string) => void): boolean {
  const [isOver, setOver] = useState(false);
  useLayoutEffect(() => {
    if (!isOn) return;
    const listening = new AbortController();
    const listen = (
      type: 'dragover' | 'dragleave' | 'drop',
      handle: (data: DataTransfer, event: DragEvent) => void,
    ) => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.some((kind) => kind === 'Files' || kind === 'text/uri-list')) return;
        event.preventDefault();
        handle(event.dataTransfer, event);
      };
      addEventListener(type, listener, { signal: listening.signal });
    };
    listen('dragover', () => setOver(true));
    listen('dragleave', (_data, event) => setOver(event.relatedTarget !== null));
    listen('drop', (data) => {
      setOver(false);
      // A dragged thumbnail brings both its picture and its link, and the link is what was meant.
      const link = data.getData('text/uri-list');
      if (/^https?:/i.test(link)) onText(link);
      else onFiles([...data.files]);
    });
    return () => listening.abort();
  });
  return isOver;
}
