import { type Mode, parseOption } from '../mode.ts';
import { isSwitch } from '../options/option.ts';
import { LINK_OPTIONS, PREFIXED_OPTIONS } from '../options/table.ts';
import { parseAudio, parseClip, parseQuality, parseSubs } from '../options/values.ts';
import { QUOTED, unquote } from '../quoting.ts';

// The words that are understood. Any other word turns its phrase into a question, so a missing word costs only a tap.

/** A `distinct` word is noticed even in a title, an `everyday` one is not, and a `guess` is never obeyed. */
export type Certainty = 'distinct' | 'everyday' | 'guess';

export type Asked = Mode & { force?: boolean };

type Wording = [pattern: string, certainty: Certainty, read: Asked | ((...groups: string[]) => Asked)];

const LANGUAGES: Record<string, string> = Object.fromEntries(
  `arabic:ar chinese:zh czech:cs danish:da deutsch:de dutch:nl eng:en english:en finnish:fi french:fr german:de greek:el
   hebrew:he hindi:hi hungarian:hu indonesian:id italian:it japanese:ja korean:ko norwegian:no persian:fa polish:pl
   portuguese:pt romanian:ro russian:ru spanish:es swedish:sv thai:th turkish:tr ukrainian:uk vietnamese:vi`
    .split(/\s+/)
    .map((pair) => pair.split(':')),
);
const CODE = String.raw`(?!no\b)(?:${Object.values(LANGUAGES).join('|')})(?:[-_][a-z]{2,4})?`;
const LANGUAGE = `(?:${Object.keys(LANGUAGES).join('|')}|${CODE})`;
const SOME_LANGUAGES = String.raw`${LANGUAGE}(?:(?: ?[,+&/] ?| and | )${LANGUAGE}\b){0,9}`;
const SUBS = '(?:subtitles?|subs?|captions|cc)';
const SUBS_IN = { de: 'untertiteln?', es: 'subt[ií]tulos', fr: 'sous-titres', ru: 'субтитр(?:ы|ами)' };
const AUDIO = '(?:[aá]udio|ауд[иі]о|звук|音频|音声)';
const SOUND = `(?:${AUDIO}|sound|music|song|ton|(?<=le )son|sonido|ses|صوت)`;
const ONLY = '(?:only|just|nur|solo|só|juste|tylko|только|тільки)';

const CLOCK = String.raw`\d{1,5}(?::\d\d?){1,2}(?:\.\d{1,6})?`;
const SPAN = String.raw`(?:\d{1,5} ?(?:hours?|h|minutes?|mins?|m|seconds?|secs?|s)(?![a-z])(?: (?=\d{1,2} ?[ms]))?){1,3}`;
const TIME = `(?:${CLOCK}|${SPAN})`;
const TO = String.raw`(?: ?(?:[-–—−~]{1,2}>?|→|\.{2,3}|…) ?| (?:to|until|till|bis|à|до) )`;
const FROM = '(?:(?:clip|cut|trim):? )?(?:(?:from|von|de|с) )?';

/** In a pattern, a space stands for any spacing. The first row that matches decides. */
export const WORDINGS: Wording[] = [
  // No mode gives these, so they are only named.
  [`(?:no|without|w/o|ohne|sin|sans|sem|senza|без)(?: the)? (?:${SOUND}|son|звука)|muted?|silent`, 'guess', {}],
  [String.raw`\.?(?:gif|webm|mkv|avi|mov)|thumbnail|last ${SPAN}`, 'guess', {}],

  ['(?:no|without(?: the)?) video', 'everyday', { audio: 'mp3' }],
  ['(?:no|without|skip)(?: the)? sponsors?(?! ?block)|sponsor[ -]?block', 'distinct', { sponsorblock: true }],
  ['(?:no|without|skip) ads', 'guess', { sponsorblock: true }],
  ['(?:no|without) sponsor ?block', 'everyday', { sponsorblock: false }],
  [`(?:no|without|not)(?: the)?(?: whole)? (?:${SUBS}|chapters|playlist)`, 'everyday', {}],

  [`${FROM}(${TIME}|0)${TO}(${TIME}|(?:the )?end)`, 'distinct', clip],
  [`between (${TIME}) and (${TIME})`, 'distinct', clip],
  [`${FROM}(${TIME})[-–—−](?= |$|[,;.!])`, 'distinct', clip],
  [`from (${TIME})(?: on(?:wards?)?)?`, 'everyday', clip],
  [`(?:until|till|first) (${TIME})`, 'everyday', (to) => clip('0', to)],
  [String.raw`(\d{1,3})${TO}(\d{1,3})|${CLOCK}`, 'guess', clip],

  [`${ONLY} (?:the )?${SUBS}|${SUBS} only`, 'guess', { subs: ['en'] }],
  ...Object.entries(SUBS_IN).map(([code, word]): Wording => [word, 'guess', { subs: [code] }]),
  [String.raw`${SUBS}(?: ?[:=] | in | |:(?=[a-z]{4}|\w+, ${LANGUAGE}\b))(${SOME_LANGUAGES})`, 'distinct', subtitles],
  [`(?!it |hi )(${SOME_LANGUAGES}) ${SUBS}`, 'distinct', subtitles],

  [`(?:with|w/|mit|con|com|avec) ?(?:the )?${SOUND}(?! only)`, 'everyday', { audio: undefined }],
  [`(?:and|also|[+&]) ?(?:the )?${SOUND}(?! only)|(?:${SOUND}|mp3) too|original ${SOUND}`, 'guess', { audio: 'mp3' }],
  [`best ${AUDIO}|${AUDIO}:? best`, 'distinct', { audio: 'best' }],
  [String.raw`(?:audio: )?\.?(mp3|m4a|opus)(?: (?:128|192|256|320) ?k?(?:bps)?)?`, 'distinct', audio],

  // An option needs no row of its own: `word:value` and the word of a switch always work.
  ...PREFIXED_OPTIONS.map(
    (option): Wording => [
      String.raw`${option.word}:(${QUOTED}|\S*[^\s,;.!])`,
      'distinct',
      (value) => parseOption(option, unquote(value)),
    ],
  ),
  ['subtitles|subs', 'distinct', { subs: ['en'] }],
  [`${SOUND}[ _-]?only|${ONLY} (?:the )?${SOUND}|${AUDIO}(?: track)?`, 'distinct', { audio: 'mp3' }],
  ['flac|wav|ogg|aac|lossless', 'guess', { audio: 'best' }],
  [`${SOUND}|podcast|listen|auido|aduio|audoi|au?di?o|[🎵🎶🎧]`, 'guess', { audio: 'mp3' }],

  // A quality is a cap, so no mode gives "at least".
  [String.raw`(?<![-=])>=? ?(\d{3,4})p?|(\d{3,4})p?\+(?! ?\w)`, 'guess', quality],
  [String.raw`([1-9]\d{2,3}) ?[pр](?: ?[2-6]\d(?: ?fps)?)?(?: (?:full )?hd)?`, 'distinct', quality],
  ['(480|720|1080|1440|2160|[248] ?k)(?: uhd)?', 'distinct', quality],
  ['144|240|360|540|576|4320', 'everyday', quality],
  ['fhd|full[ -]?hd', 'everyday', { quality: 1080 }],
  ['hd', 'everyday', { quality: 720 }],
  ['sd|small(?:er|est)?|low(?:er|est)?|worst', 'guess', { quality: 480 }],
  ['the best(?! quality| audio)|best(?= video| one)', 'guess', { quality: 0 }],
  ['best|(?:highest|high|full|max|maximum|original) (?:quality|resolution)', 'everyday', { quality: 0 }],
  [String.raw`v[ií]d[eé]o|видео|\.?mp4`, 'everyday', { audio: undefined }],

  ['split (?:by|into) chapters?', 'everyday', { chapters: true }],
  ['from[ -](?:the )?(?:start|beginning)', 'everyday', { fromStart: true }],
  ['(?:whole|entire|full) playlist', 'distinct', { playlist: true }],
  ['(?:in|into|to) (?:the |this |that |a )?playlist|playlist(?= one| video)', 'guess', { playlist: true }],
  ['force|re-?download|download (?:it |this )?again', 'everyday', { force: true }],
  ...LINK_OPTIONS.filter(isSwitch).map(({ word, name }): Wording => [word, 'everyday', { [name]: true }]),
];

export const PLEASE =
  "please|(?:would|do) you mind|pls|plz|kindly|bitte|por favor|per favore|svp|stp|s['’]il (?:te|vous) pla[iî]t|пожалуйста|🙏";

export const DENIAL = '(?:not|instead of|rather than)(?: the| as| in)?';

export const THANKS =
  'thanks?(?: you)?(?: a lot| so much| very much| in advance)?|many thanks|thx|ty|cheers|danke|merci|gracias|grazie|спасибо';

/** Words that change no option. None of them may deny, compare or single out, as "but", "of" and "from" can. */
export const FILLER = [
  '(?:(?:of|from) (?:this|that|the)|this|that) video(?! only)|the video(?= (?:as|to|into) )|(?:of|from) (?:this|it)',
  String.raw`\d\d ?fps|\d{2,3} ?kbps|up to|at most|max|hdr|w(?=/)|instead|@\w{2,32}bot`,
  "i['’]?d like|i would like|(?:can|could|may) (?:i|we) have|would be (?:great|nice)|is (?:fine|enough)|if (?:possible|you can)|for me",
  `${ONLY}|can|could|would|you|u|i|we|me|us|want|need|get|getting|give|send|grab|fetch|download|dl|save|make|put|convert`,
  'extract|rip|it|this|that|these|those|them|both|all|one|the|an?|as|in|into|to|at|with|and|also|too|now|again|possible',
  'version|format|file|quality|resolution|mode|hey|hi|hello|ok|okay|bot|als|mit|en|em|в|скачай|baixa',
].join('|');

/** What an app adds to a link when it is shared. */
export const SHARE_TEXT = [
  '(?:check out|look at|watch|listen to) this(?: (?:video|playlist|post|reel|track|song|clip|episode|audio|sound))?',
  String.raw`check (?:this|it) out|(?:(?:shared|sent) )?via (?:the )?@?[\w.]{1,30}(?: app)?|sent from my \w{1,30}`,
  String.raw`#[\p{L}\p{N}_]+`,
].join('|');

function quality(name: string): Asked {
  return { quality: parseQuality(name.replace(/\s/g, '')) };
}

function audio(format: string): Asked {
  return { audio: parseAudio(format) };
}

function subtitles(names: string): Asked {
  const words = names.split(/[\s,+&/]+/).filter((word) => word.toLowerCase() !== 'and');
  return { subs: parseSubs(words.map((word) => LANGUAGES[word.toLowerCase()] ?? word).join(',')) };
}

function clip(from: string, to = 'end'): Asked {
  return { clip: parseClip(`${asRangeEnd(from)}-${asRangeEnd(to)}`) };
}

/** `1m20s` becomes `80`. */
function asRangeEnd(time: string): string {
  if (/end$/i.test(time)) return '';
  const parts = [...time.toLowerCase().matchAll(/(\d+)\s*([hms])/g)];
  const seconds = parts.map(([, count, unit = 's']) => Number(count) * 60 ** 'smh'.indexOf(unit));
  return parts.length > 0 ? String(seconds.reduce((sum, part) => sum + part)) : time;
}
