export const FAILURE_CLASSES = [
  'network',
  'corrupt',
  'unknown',
  'postprocess',
  'rate_limited',
  'bot_check',
  'proxy',
  'not_yet_live',
  'disk_full',
  'permission',
  'auth_required',
  'unavailable',
  'geo_blocked',
  'drm',
  'unsupported',
  'no_format',
] as const;

export type FailureClass = (typeof FAILURE_CLASSES)[number];

/** What an admin is told for each class: the cause in plain words, and what to do about it. */
export const EXPLANATIONS: Record<FailureClass, { cause: string; advice: string }> = {
  network: { cause: 'The site did not answer properly', advice: 'Retry when the site or the connection is back.' },
  corrupt: { cause: 'The file came out broken', advice: 'Retry later; if it stays broken, try another quality.' },
  unknown: { cause: 'yt-dlp failed', advice: 'Update yt-dlp and retry; the log has the detail.' },
  postprocess: { cause: 'ffmpeg could not process the file', advice: 'Run autodl doctor, or try another mode.' },
  rate_limited: {
    cause: 'The site limits requests',
    advice: 'It goes on by itself; SITE_LIMITS can slow it down for good.',
  },
  bot_check: {
    cause: 'The site suspects a bot',
    advice: 'Wait before retrying, or add cookies with autodl accounts add.',
  },
  proxy: { cause: 'The proxy does not work', advice: 'Check its address and password with autodl doctor.' },
  not_yet_live: { cause: 'The stream has not started', advice: 'Send it again nearer the start.' },
  disk_full: { cause: 'The disk is full', advice: 'Free some space; downloads go on by themselves.' },
  permission: {
    cause: 'The download folder cannot be written',
    advice: 'Check the owner and the mount of DOWNLOAD_DIR.',
  },
  auth_required: {
    cause: 'The site wants a login',
    advice: 'Add cookies of an account that may watch it (autodl accounts add), then retry.',
  },
  unavailable: { cause: 'The video is gone', advice: 'Check that the link opens in a browser.' },
  geo_blocked: {
    cause: "It is not offered in the server's country",
    advice: 'Look for a source that is offered there.',
  },
  drm: { cause: 'It is protected by DRM', advice: "Watch it in the site's own player." },
  unsupported: {
    cause: 'This link cannot be downloaded',
    advice: "Send the link of the video's own page, or update yt-dlp.",
  },
  no_format: { cause: 'There is no video at this link', advice: 'Check the link, try another mode, or update yt-dlp.' },
};
