import { messageOf } from '../../utils/errors.ts';
import type { Logger } from '../../utils/logger.ts';
import { readBuildNote } from '../ytdlp/install/build-note.ts';
import { type Build, linkedBuild, linkedName } from '../ytdlp/install/builds.ts';
import { sourcesOf } from '../ytdlp/install/install-newest.ts';
import type { Installation } from '../ytdlp/install/installation.ts';
import { fetchRelease } from '../ytdlp/install/release.ts';

/** The builds that may fix a site, in the order in which they are tried. Each is fetched only when its turn comes. */
export async function* otherBuilds(
  installation: Installation,
  inUse: Pick<Build, 'program' | 'version'>,
  log: Logger,
  signal: AbortSignal,
): AsyncGenerator<Build> {
  const { root, settings } = installation;
  const { rolledBackFrom = '' } = readBuildNote(inUse.program);
  for (const source of sourcesOf(settings)) {
    const build = await fetchRelease(installation, source, { signal }).catch((error) => {
      signal.throwIfAborted();
      log.warn(`The newest ${source.isNightly ? 'nightly' : 'stable'} yt-dlp was not fetched: ${messageOf(error)}.`);
      return undefined;
    });
    if (!build || build.name === linkedName(root, 'current') || build.version <= rolledBackFrom) continue;
    if (source.isNightly || build.version > inUse.version) yield build;
  }
  const previous = await linkedBuild(root, 'previous');
  const isOfOtherChannel = previous && settings.YTDLP_CHANNEL === 'stable' && readBuildNote(previous.program).isNightly;
  if (previous && !isOfOtherChannel) yield previous;
}
