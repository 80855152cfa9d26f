import type { Attempt } from '../../../attempt/attempt.ts';
import { plural } from '../../../utils/format.ts';
import { failedRequest } from '../../ytdlp/diagnose.ts';
import type { EventOf } from '../../ytdlp/events.ts';
import type { RunOutput } from '../run-output.ts';

/** The extractors whose collections are the videos of one post. */
const POST_EXTRACTORS = new Set(['Bluesky', 'Facebook', 'Instagram', 'Reddit', 'TelegramEmbed', 'Tumblr', 'Twitter']);

export const isPost = (playlist: EventOf<'playlist'>): boolean => POST_EXTRACTORS.has(playlist.extractor_key ?? '');

/** What the one file of a post lacks. */
export function warningsOfPost(output: RunOutput, { mode }: Attempt): string[] {
  const [found] = output.all('found');
  const [chosen] = output.all('chosen');
  const warnings = photosLeftOut(found);
  const isSlideshow = found?.extractor_key === 'TikTok' && chosen?.vcodec === 'none';
  if (isSlideshow && !mode.audio) warnings.push('This post has only photos, so only its sound was saved.');
  // Reddit names the picture in the post, and the sound only in manifests that yt-dlp goes on without.
  const failure = chosen?.acodec === 'none' && failedRequest(output.warnings);
  if (failure) warnings.push(`It has no sound, perhaps because a request failed: ${failure.message}`);
  return warnings;
}

export function photosLeftOut(post: { __autodl_photos?: number } | undefined): string[] {
  const photos = post?.__autodl_photos;
  return photos ? [`${plural(photos, 'photo')} ${photos === 1 ? 'was' : 'were'} left out.`] : [];
}
