import { readFileSync } from 'node:fs';
import type { Attempt } from '../../attempt/attempt.ts';
import type { Result } from '../../attempt/outcome.ts';
import { probe } from '../../media/ffmpeg.ts';
import type { Site } from './site.ts';
import { CLIP_SECONDS } from './site-files.ts';

export interface Job {
  name: string;
  /** On the self-test's site. */
  path: string;
  attempt?: Partial<Attempt>;
  userArguments?: string[];
  /** It runs with a cookie, which must reach no command line. */
  isSignedIn?: boolean;
  /** Its link holds the site's login. */
  hasPassword?: boolean;
  /** Its link is held against every extractor, which costs more than the rest of a job. */
  usesAllExtractors?: boolean;
  /** What is wrong with a result that is no failure. Undefined when it is right. */
  check(result: Result, site: Site): string | undefined | Promise<string | undefined>;
}

export const JOBS: Job[] = [
  { name: 'file', path: 'file.mp4', usesAllExtractors: true, check: isCopyOf('file.mp4') },
  { name: 'ranges', path: 'ranges/large.mp4', check: cameInRanges },
  { name: 'merge', path: 'merge.mpd', check: isWholeVideo },
  { name: 'HLS', path: 'stream.m3u8', check: isWholeVideo },
  { name: 'feed', path: 'feed.xml', attempt: { job: 'list' }, check: listsBothVideos },
  {
    name: 'filter',
    path: 'file.mp4',
    userArguments: ['--match-filter', 'title=other'],
    check: ({ kind }) => (kind === 'skipped' ? undefined : 'a video that a filter turns down was not skipped'),
  },
  {
    name: 'recording',
    path: 'members/stream.m3u8',
    // A stream that is called live is recorded by ffmpeg, also when its end is already listed.
    attempt: { position: { fields: { live_status: 'is_live' } } },
    isSignedIn: true,
    check: isWholeVideo,
  },
  { name: 'password', path: 'private/file.mp4', hasPassword: true, check: isCopyOf('file.mp4') },
];

const mediaOf = (result: Result): string | undefined => (result.kind === 'files' ? result.files[0]?.path : undefined);

function isCopyOf(name: string): Job['check'] {
  return (result, site) => {
    const path = mediaOf(result);
    if (!path) return 'no file arrived';
    return site.files.get(name)?.equals(readFileSync(path)) ? undefined : 'the file differs from the one that was sent';
  };
}

function cameInRanges(result: Result, site: Site): ReturnType<Job['check']> {
  return site.hasServedRange ? isCopyOf('large.mp4')(result, site) : 'no range was asked for';
}

async function isWholeVideo(result: Result): Promise<string | undefined> {
  const path = mediaOf(result);
  const video = path && (await probe(path));
  if (!video) return 'no video arrived';
  if (video.streams.length < 2) return 'the video lacks its picture or its sound';
  return video.format.duration < CLIP_SECONDS * 0.9 ? 'the video is too short' : undefined;
}

function listsBothVideos(result: Result): string | undefined {
  const count = result.kind === 'entries' ? result.entries.length : 0;
  return count === 2 ? undefined : `${count} of the feed's 2 entries were listed`;
}
