import { type Attempt, type AttemptOptions, DEFAULT_CONNECTIONS } from '../../attempt/attempt.ts';
import type { Filters } from '../../attempt/filters.ts';
import type { Core } from '../../core.ts';
import { DATABASE_ID } from '../../database/state.ts';
import { modeFromWords } from '../../links/mode.ts';
import { isRestOfRecording, PRIORITY, type Task } from '../tasks/task.ts';

/** Staging keys start with the database's id, since two databases may share a download folder. */
export const keyPrefix = ({ state }: Core): string => `${state.get(DATABASE_ID)}-`;

export function attemptFor(core: Core, task: Task, filters?: Filters): Attempt {
  const { url, site, attemptNumber, position } = task;
  return {
    key: `${keyPrefix(core)}${task.id}`,
    turn: attemptNumber,
    job: 'download',
    url,
    site,
    position,
    mode: modeFromWords(task.mode),
    options: optionsOf(core),
    filters,
    isForPhone: isForPhone(core, task) || undefined,
    isRestOfRecording: isRestOfRecording(task) || undefined,
  };
}

/** A link that was sent alone with no quality named, and whose file goes back to a chat. */
function isForPhone({ config, items }: Core, { id, priority, mode }: Task): boolean {
  const { quality, audio } = modeFromWords(mode);
  const leavesChoice = quality === undefined && !audio && config.PREFERRED_FORMAT !== 'webm';
  return priority === PRIORITY.alone && leavesChoice && items.requests.isAwaited(id);
}

export function optionsOf({ config }: Core): AttemptOptions {
  return {
    quality: config.MAX_VIDEO_QUALITY,
    container: config.PREFERRED_FORMAT,
    skip: [...(config.SKIP_HLS ? (['hls'] as const) : []), ...(config.SKIP_DASH ? (['dash'] as const) : [])],
    fragments: config.CONCURRENT_FRAGMENTS ?? DEFAULT_CONNECTIONS,
    areFragmentsChosen: config.CONCURRENT_FRAGMENTS !== undefined,
    sponsorCategories: config.SPONSORBLOCK_CATEGORIES,
    templates: {
      media: config.OUTPUT_TEMPLATE,
      subtitle: config.SUBTITLE_TEMPLATE,
      thumbnail: config.THUMBNAIL_TEMPLATE,
      info: config.INFOJSON_TEMPLATE,
      chapter: config.CHAPTER_TEMPLATE,
    },
    thumbnail: config.WRITE_THUMBNAIL ?? !!config.THUMBNAIL_TEMPLATE,
    infoJson: config.WRITE_INFO_JSON ?? !!config.INFOJSON_TEMPLATE,
    fileNames: config.FILE_NAMES,
    maxEntries: config.MAX_PLAYLIST_VIDEOS,
    socketTimeout: config.SOCKET_TIMEOUT,
    stallTimeout: config.STALL_TIMEOUT,
  };
}
