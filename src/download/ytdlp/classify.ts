import type { Failure } from '../../attempt/outcome.ts';
import { shorten } from '../../utils/format.ts';
import { ERROR_RULES, ONLY_PHOTOS, type Rule } from './failure-rules.ts';

const SECONDS: Record<string, number> = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };
// The generic extractor's id is a file name, which may hold spaces, colons and any words at all.
const AFTER_GENERIC_ID =
  /^.*: (?=Unable to |No video formats|Requested format|This video is DRM|Unsupported URL|Got HTTP|Failed to parse)/;
const BOILERPLATE =
  /;? ?please report this issue on.*|\.? (?:Use --cookies|See +https?:|For more information|Use --list-formats|You might want to).*| \(caused by .*/;
// No extractor takes the link of a TikTok slideshow.
const TIKTOK_PHOTOS = /^Unsupported URL: https:\/\/(?:\w+\.)?tiktok\.com\/@[^/]*\/photo\//;

export interface Classified extends Failure {
  /** See `RuleTraits`. A line that matches no rule is vague too. */
  vague: boolean;
}

/** Classifies one line of yt-dlp. `ownWords` are the title and other text that the line may merely be quoting. */
export function classify(line: string, ownWords: string[] = [], rules: Rule[] = ERROR_RULES): Classified {
  const sentence = withoutLabels(line);
  if (TIKTOK_PHOTOS.test(sentence)) return { class: 'unsupported', message: ONLY_PHOTOS, vague: false };
  const neutral = withoutQuotations(sentence, ownWords);
  const rule = rules.find(([, pattern]) => new RegExp(pattern, 'i').test(neutral));
  const [failureClass = 'unknown', , traits = {}] = rule ?? [];
  const failure: Classified = {
    class: failureClass,
    message: traits.message ?? shorten(sentence.replace(BOILERPLATE, ''), 300),
    vague: !rule || !!traits.vague,
  };
  if (traits.blamesAccount) failure.blamesAccount = true;
  if (traits.concernsOnePost) failure.concernsOnePost = true;
  if (failure.class === 'not_yet_live') failure.startsIn = announcedStart(neutral);
  return failure;
}

function withoutLabels(error: string): string {
  const text = error
    .replace(/^(?:(?:ERROR|WARNING):\s*|yt_dlp\.[\w.]+: )+/, '')
    .replace(/\s+/g, ' ')
    .trim();
  const [label = '', extractor = ''] = /^\[([\w:.+ -]+)\] /.exec(text) ?? [];
  if (extractor.startsWith('Errno')) return text;
  const rest = text.slice(label.length);
  if (/^(?:generic|html5)/i.test(extractor) && AFTER_GENERIC_ID.test(rest)) return rest.replace(AFTER_GENERIC_ID, '');
  return label ? rest.replace(/^\S+(?: page \d+)?: /, '') : rest;
}

function withoutQuotations(sentence: string, ownWords: string[]): string {
  // A removed video's title is often the very sentence that reports it, so a title at the start is left standing.
  const quoted = ownWords.filter((words) => words.length > 3 && !sentence.startsWith(words));
  return (
    quoted
      .reduce((text, words) => text.replaceAll(words, ''), sentence)
      .replaceAll('’', "'")
      .replace(/(\[Errno \d+\] [\w /-]+): ['"].*/, '$1')
      .replace(/^(['"]).*\1(?= is not a valid)/, '')
      .replace(
        /\b[a-z]{2,10}:\/\/\S+|(?<=url: )\/\S*|host='[^']*'|(?<=Failed to resolve )'[^']*'|(?<=\s)"[^"]*"(?!\))/gi,
        '',
      )
      // A server words its own status line.
      .replace(/(HTTP Error \d+): [^(]*/g, '$1 ')
  );
}

function announcedStart(text: string): number | undefined {
  const spans = [...text.matchAll(/(\d+) (second|minute|hour|day|week)s?/g)];
  if (spans.length > 0)
    return spans.reduce((sum, [, count, unit = '']) => sum + Number(count) * (SECONDS[unit] ?? 0), 0);
  const date = /\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?(Z|[+-]\d\d:?\d\d)?/.exec(text);
  const time = date ? Date.parse(`${date[0].replace(' ', 'T')}${date[1] ? '' : 'Z'}`) : Number.NaN;
  return time > Date.now() ? (time - Date.now()) / 1000 : undefined;
}
