import { BaseSequencer } from 'vitest/node';

/** The files that take longest, the longest first. Some are short, so vitest would begin them last. */
const SLOWEST = [
  'fleet/faults',
  'releases/terminal',
  'queue/dispatch/crashes',
  'download/ytdlp/runners',
  'web/page/journeys',
  'fleet/executor',
  'pools/end-to-end',
  'chat/cards/cards',
  'chat/delivery/files-back',
  'terminal/cli',
  'download/files/files',
  'download/ytdlp/modes',
  'download/files/storage',
  'chat/messaging/faults',
  'releases/chat',
  'subscriptions/retention/model',
  'library/trash/trash',
];

/** A slow file that begins late leaves the other cores idle at the end of the run. */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const slowest = SLOWEST.flatMap((name) => sorted.filter(({ moduleId }) => moduleId.endsWith(`/${name}.test.ts`)));
    return [...new Set([...slowest, ...sorted])];
  }
}
