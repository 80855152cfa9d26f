import { formatBar, formatBytes } from '../../../utils/format.ts';
import type { FetchOptions } from '../../../utils/http.ts';

/** Turns the progress of a download into a line of text, at most once in `seconds` and again at its end. */
export function progressLines(seconds: number, show: (line: string) => void): FetchOptions['onProgress'] {
  let shownAt = performance.now();
  return (bytes, total) => {
    const isDue = performance.now() - shownAt >= seconds * 1000 || bytes === total;
    if (!isDue) return;
    shownAt = performance.now();
    const size = formatBytes(bytes);
    show(total ? `${formatBar(bytes / total, 16)} ${size} of ${formatBytes(total)}` : size);
  };
}
