import { basename, dirname, join, parse, relative } from 'node:path';
import type { Episode } from '../../attempt/episode.ts';
import type { EpisodeFacts } from '../../media/tv/nfo.ts';
import { convertToSrt } from '../../media/tv/subtitles.ts';
import { tagEpisode } from '../../media/tv/tags.ts';
import { lstatOf } from '../../utils/disk/disk.ts';
import { systemClock } from '../../utils/time.ts';
import type { Plan, StagedFile } from '../files/placing/plan.ts';
import { episodeStem, showFolderName } from '../tv/episode-names.ts';
import { isUsableDate, orderOf, type Show, showOf } from '../tv/show.ts';
import { type MadeFile, makeEpisodeFiles, makeShowFiles, pictureSources, SHOW_NFO } from '../tv/sidecar-files.ts';
import { verify } from '../verify/verify.ts';
import { pathOfStaged, textOfField } from './staged-file.ts';
import type { Finishing, StepResult } from './step.ts';

const NOT_TAGGED = 'The tags could not be written into the video.';

/** With the `tv` preset: numbers, names and tags the video as an episode, and adds what media servers read. */
export async function makeEpisode(plan: Plan, finishing: Finishing): Promise<StepResult> {
  const { attempt, fetched, signal } = finishing;
  const { mode, options } = attempt;
  if (!options.isTv) return plan;
  const show = showOf(attempt.site, fetched.video, attempt.position);
  const episode = await askForNumber(plan, show, finishing);
  const [video, ...others] = plan.files;
  // A recording cannot be fetched again, so it goes under the preset's own template rather than be lost.
  if (!episode || !video) return plan.live ? plan : { kind: 'interrupted' };

  const chosenFolders = video.name.stem.split('/').slice(0, mode.folder?.split('/').length ?? 0);
  const showFolder = [...chosenFolders, episode.folder].join('/');
  const title = mode.name ?? plan.title;
  const titleInName = textOfField({ key: 'title', format: '', conversion: 'B' }, finishing) || title;
  const stem = `${showFolder}/${episodeStem(episode, { title: titleInName, id: fetched.video.id }, options.fileNames)}`;
  const { uploadDate, description, duration, uploader, id } = plan.details ?? {};
  const aired = isUsableDate(uploadDate) ? uploadDate : undefined;
  const facts: EpisodeFacts = {
    ...episode,
    title,
    show: show.title,
    aired,
    description,
    duration,
    uploader,
    id,
    site: attempt.site,
  };

  const staging = dirname(fetched.folder);
  const pathOf = (file: StagedFile): string => pathOfStaged(file, finishing);
  const thumbnail = others.findLast(({ role }) => role === 'thumbnail');
  const sources = pictureSources(thumbnail && pathOf(thumbnail), pathOf(video), duration);
  const at = { folder: fetched.folder, signal };
  const stage = ({ path, role }: MadeFile, name: StagedFile['name']): StagedFile => ({
    source: relative(staging, path),
    role,
    name,
  });

  const files: StagedFile[] = [{ ...video, name: { stem, extension: video.name.extension } }];
  if (!(await lstatOf(join(finishing.downloadDir, showFolder, SHOW_NFO)))) {
    const page = show.page ? await finishing.readChannel(show.page) : {};
    const showFacts = { title: show.title, description: page.description, key: show.key, site: attempt.site };
    for (const file of await makeShowFiles(showFacts, page, sources, at)) {
      const { name, ext } = parse(file.name);
      files.push({ ...stage(file, { stem: `${showFolder}/${name}`, extension: ext.slice(1) }), isForShow: true });
    }
  }
  for (const file of await makeEpisodeFiles(facts, sources, at))
    files.push(stage(file, { stem, extension: file.name }));
  for (const file of others) {
    if (file.role === 'subtitle') files.push(await subtitleFor(file, stem, others, staging, signal));
    if (file.role === 'info') files.push({ ...file, name: { ...file.name, stem } });
    if (file.role === 'chapter') files.push(asExtra(file, showFolder));
  }

  const isWhole = async (path: string): Promise<boolean> =>
    (await verify(path, { mayEndMidFrame: true }, signal)).kind !== 'broken';
  const isTagged = await tagEpisode(pathOf(video), facts, isWhole, signal);
  return { ...plan, files, isEpisode: true, warnings: isTagged ? plan.warnings : [...plan.warnings, NOT_TAGGED] };
}

function askForNumber(plan: Plan, show: Show, { attempt, hooks, fetched }: Finishing): Promise<Episode | null> {
  return hooks.numberEpisode({
    showKey: show.key,
    folder: showFolderName(show.title, attempt.options.fileNames),
    archiveId: plan.archiveId,
    part: plan.live ? attempt.key : (attempt.mode.clip?.join('-') ?? ''),
    order: orderOf(show, { uploadDate: plan.details?.uploadDate, timestamp: fetched.video.timestamp }, systemClock()),
  });
}

/** All three servers read SubRip files that are named after a plain language code, such as `.pt.srt` for pt-BR. */
async function subtitleFor(
  file: StagedFile,
  stem: string,
  all: StagedFile[],
  staging: string,
  signal: AbortSignal,
): Promise<StagedFile> {
  const languageOf = ({ name }: StagedFile): string | undefined => /^[a-z]{2,3}(?=[-_.])/i.exec(name.extension)?.[0];
  const isOnlyTrackOfLanguage =
    all.filter((other) => other.role === 'subtitle' && languageOf(other) === languageOf(file)).length === 1;
  const { name: track, ext } = parse(file.name.extension);
  const language = (isOnlyTrackOfLanguage && languageOf(file)) || track;
  const converted = `${file.source}.srt`;
  const isConverted =
    ext === '.vtt' && (await convertToSrt(join(staging, file.source), join(staging, converted), signal));
  const extension = `${language}${isConverted ? '.srt' : ext}`;
  return { ...file, source: isConverted ? converted : file.source, name: { stem, extension } };
}

/** In a season's folder, each chapter would count as the episode itself. */
function asExtra(file: StagedFile, showFolder: string): StagedFile {
  const name = basename(file.name.stem).replace(/^s\d+e\d+ - /, '');
  return { ...file, name: { ...file.name, stem: `${showFolder}/extras/${name}` } };
}
