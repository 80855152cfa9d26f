/** What a failure does to its task. */
export type TaskEffect =
  /** It spends an attempt, and is tried again after a growing delay. */
  | 'backoff'
  /** As `backoff`, but a second such failure ends it. */
  | 'retry_once'
  /** It waits for its site's hold or the storage pause to end. Only a link that stays refused spends attempts. */
  | 'wait'
  | 'wait_for_start'
  | 'fail';

/** What a failure does to its site. */
export type SiteEffect =
  | 'hold'
  /** Such failures of several tasks in a row hold the site. */
  | 'count_outage'
  /** The site gave a proper answer, which ends its run of failures. */
  | 'answered'
  | 'none';

interface FailureRule {
  task: TaskEffect;
  site: SiteEffect;
  /** What the admin is told. */
  cause: string;
  advice: string;
}

/** What each class of failure does, and how it is explained. */
export const FAILURES = {
  network: {
    task: 'backoff',
    site: 'count_outage',
    cause: 'The site did not answer properly',
    advice: 'Retry when the site or the connection is back.',
  },
  corrupt: {
    task: 'backoff',
    site: 'none',
    cause: 'The file came out broken',
    advice: 'Retry later; if it stays broken, try another quality.',
  },
  unknown: {
    task: 'backoff',
    site: 'none',
    cause: 'yt-dlp failed',
    advice: 'Update yt-dlp and retry; the log has the detail.',
  },
  postprocess: {
    task: 'retry_once',
    site: 'none',
    cause: 'ffmpeg could not process the file',
    advice: 'Run autodl doctor, or try another mode.',
  },
  rate_limited: {
    task: 'wait',
    site: 'hold',
    cause: 'The site limits requests',
    advice: 'Retry later, and check that the link opens in a browser. SITE_LIMITS can slow the site down for good.',
  },
  bot_check: {
    task: 'wait',
    site: 'hold',
    cause: 'The site suspects a bot',
    advice: 'Wait before retrying, or add cookies with autodl accounts add.',
  },
  proxy: {
    task: 'backoff',
    site: 'count_outage',
    cause: 'The proxy does not work',
    advice: 'Check its address and password with autodl doctor.',
  },
  not_yet_live: {
    task: 'wait_for_start',
    site: 'none',
    cause: 'The stream has not started or is not ready',
    advice: 'Send it again nearer the start, or when its recording is ready.',
  },
  disk_full: {
    task: 'wait',
    site: 'none',
    cause: 'The disk is full',
    advice: 'Free some space; downloads go on by themselves.',
  },
  permission: {
    task: 'wait',
    site: 'none',
    cause: 'The download folder cannot be written',
    advice: 'Check the owner and the mount of DOWNLOAD_DIR.',
  },
  missing_tool: {
    task: 'fail',
    site: 'none',
    cause: 'Something that yt-dlp needs is not installed',
    advice: 'Run autodl doctor, which names the remedy, then retry.',
  },
  placing: {
    task: 'backoff',
    site: 'none',
    cause: 'The file could not be put in its folder',
    advice: 'Check that folder, then retry. The file is kept, and is not downloaded again.',
  },
  folder: {
    task: 'backoff',
    site: 'none',
    cause: 'A file or folder of this download cannot be used',
    advice: 'Check its owner and its mode, then retry.',
  },
  no_room: {
    task: 'backoff',
    site: 'none',
    cause: 'The video is larger than the free space',
    advice: 'Free some space and retry, or choose a lower quality.',
  },
  too_large: {
    task: 'fail',
    site: 'none',
    cause: 'The file is too large for the file system',
    advice: 'Choose a lower quality, or use a disk that takes larger files; FAT32 stops at 4 GB.',
  },
  auth_required: {
    task: 'fail',
    site: 'answered',
    cause: 'The site wants a login',
    advice: 'Add cookies of an account that may watch it (autodl accounts add), then retry.',
  },
  unavailable: {
    task: 'fail',
    site: 'answered',
    cause: 'The video is gone',
    advice: 'Check that the link opens in a browser.',
  },
  geo_blocked: {
    task: 'fail',
    site: 'answered',
    cause: "It is not offered in the server's country",
    advice: 'Look for a source that is offered there.',
  },
  drm: {
    task: 'fail',
    site: 'answered',
    cause: 'It is protected by DRM',
    advice: "Watch it in the site's own player.",
  },
  unsupported: {
    task: 'fail',
    site: 'answered',
    cause: 'This link cannot be downloaded',
    advice: "Send the link of the video's own page, or update yt-dlp.",
  },
  no_sound: {
    task: 'fail',
    site: 'answered',
    cause: 'There is no audio to save',
    advice: 'Ask for it as a video.',
  },
  no_format: {
    task: 'fail',
    site: 'answered',
    cause: 'There is no video at this link',
    advice: 'Check the link, try another mode, or update yt-dlp.',
  },
} satisfies Record<string, FailureRule>;

export type FailureClass = keyof typeof FAILURES;

export const FAILURE_CLASSES = Object.keys(FAILURES) as [FailureClass, ...FailureClass[]];

/** What sites answer for a broadcast that is over. */
export const ENDED_BROADCAST: FailureClass[] = ['unavailable', 'not_yet_live', 'no_format'];

/** Whether another attempt would end the same way. */
export const isPermanent = (failure: { class: FailureClass; permanent?: boolean }): boolean =>
  !!failure.permanent || FAILURES[failure.class].task === 'fail';

/** Whether it brings the account that met it nearer to a ban. */
export const countsAgainstAccount = (failure: { blamesAccount?: boolean; concernsOnePost?: boolean }): boolean =>
  !!failure.blamesAccount && !failure.concernsOnePost;
