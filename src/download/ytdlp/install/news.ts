import type { YtdlpNews } from '../../../attempt/ytdlp-news.ts';
import { readInstallState, saveInstallState } from './state.ts';

const KEPT = 20;

/** Leaves something for the admins to hear of. Management reads it from here, or from a worker's status. */
export function addNews(dataDir: string, news: YtdlpNews): void {
  const earlier = readInstallState(dataDir).news ?? [];
  if (!earlier.some(({ id }) => id === news.id)) saveInstallState(dataDir, { news: [...earlier, news].slice(-KEPT) });
}
