import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

// The server makes a thumbnail when it is first asked for, which takes a moment. A browser opens only six connections
// to a server, so a screen of new thumbnails that loaded all at once would keep searching and playing waiting.
const MAX_LOADING = 3;

const waiting = new Map<HTMLImageElement, string>();
const loading = new Set<HTMLImageElement>();

/** Gives the image its address when it comes near the screen and its turn has come. */
export function usePicture(address: string | null): RefObject<HTMLImageElement | null> {
  const ref = useRef<HTMLImageElement>(null);
  useLayoutEffect(() => {
    const image = ref.current;
    if (!image || !address) return;
    const onApproach = (entries: IntersectionObserverEntry[]): void => {
      // A picture that has been scrolled past gives up its place.
      if (entries.at(-1)?.isIntersecting && !image.src) waiting.set(image, address);
      else waiting.delete(image);
      loadWaiting();
    };
    const endTurn = (): void => {
      loading.delete(image);
      loadWaiting();
    };
    const observer = new IntersectionObserver(onApproach, { rootMargin: '600px' });
    observer.observe(image);
    image.addEventListener('load', endTurn);
    image.addEventListener('error', endTurn);
    return () => {
      observer.disconnect();
      waiting.delete(image);
      image.removeAttribute('src');
      // By then the other pictures that leave together with this one no longer wait.
      queueMicrotask(endTurn);
    };
  }, [address]);
  return ref;
}

function loadWaiting(): void {
  for (const [image, address] of waiting) {
    if (loading.size >= MAX_LOADING) return;
    waiting.delete(image);
    loading.add(image);
    image.src = address;
  }
}
