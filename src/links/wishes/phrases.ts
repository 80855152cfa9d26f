import { type Mode, parseOption } from '../mode.ts';
import { isSwitch } from '../options/option.ts';
import { LINK_OPTIONS, PREFIXED_OPTIONS } from '../options/table.ts';
import { parseAudio, parseClip, parseQuality, parseSubs } from '../options/values.ts';
import { QUOTED, unquote } from '../quoting.ts';

// How people ask for a mode. In a pattern, a space stands for any spacing. The first row that matches decides.

/**
 * How surely a phrase is an option.
 * - exact: nobody writes it by chance, so it is obeyed wherever it stands.
 * - likely: obeyed beside a link, and offered when it stands in other text.
 * - common: obeyed beside a link, and plain text anywhere else.
 * - guess: only ever offered, and only beside a link.
 * - unsupported: no mode gives it, so beside a link it is only named as ignored.
 */
export type Certainty = 'exact' | 'likely' | 'common' | 'guess' | 'unsupported';

export type Asked = Mode & { force?: boolean };

type Phrase = [pattern: string, certainty: Certainty, read: Asked | ((...groups: string[]) => Asked)];

const LANGUAGES: Record<string, string> = Object.fromEntries(
  `arabic:ar chinese:zh czech:cs danish:da deutsch:de dutch:nl eng:en english:en finnish:fi french:fr german:de greek:el
   hebrew:he hindi:hi hungarian:hu indonesian:id italian:it japanese:ja korean:ko norwegian:no persian:fa polish:pl
   portuguese:pt romanian:ro russian:ru spanish:es swedish:sv thai:th turkish:tr ukrainian:uk vietnamese:vi`
    .split(/\s+/)
    .map((pair) => pair.split(':')),
);
const LANGUAGE = `(?:${Object.keys(LANGUAGES).join('|')}|(?:${Object.values(LANGUAGES).join('|')})(?:[-_][a-z]{2,4})?)`;
const SOME_LANGUAGES = String.raw`${LANGUAGE}(?:(?: ?[,+&/] ?| and | )(?!no )${LANGUAGE}\b){0,9}`;
const SUBS = '(?:subtitles?|subs?|captions|cc|untertitel|субтитры)';

const AUDIO = '(?:audio|áudio|аудио|звук|音频|音声)';
const SOUND = `(?:${AUDIO}|sound|music|song|ton)`;
const FORMAT = String.raw`\.?(mp ?3|m4a|aac|opus)`;
const ONLY = '(?:only|just|nur|solo|только)';

const CLOCK = String.raw`\d{1,5}(?::\d\d?){1,2}(?:\.\d{1,6})?`;
const SPAN = String.raw`(?:\d{1,5} ?(?:hours?|h|minutes?|mins?|m|seconds?|secs?|s)(?![a-z])(?: (?=\d{1,2} ?[ms]))?){1,3}`;
const TIME = `(?:${CLOCK}|${SPAN})`;
const ANY_TIME = String.raw`(?:${TIME}|\d{1,5}(?:\.\d{1,6})?)`;
const TO = String.raw`(?: ?(?:[-–—−~]{1,2}>?|→|\.{2,3}|…) ?| (?:to|until|till|til|through|and|bis) )`;
const CLIP = '(?:clip|cut|trim)(?: ?[:=])? ?(?:from )?';
const END = '(?:the )?end';

export const PHRASES: Phrase[] = [
  [`(?:no|without|mute|remove)(?: the)? ${SOUND}|muted?|silent`, 'unsupported', {}],
  [String.raw`\.?(?:gif|webm|mkv|avi|mov)|thumbnail|last (?:${SPAN}|minute)`, 'unsupported', {}],

  // Saying what is not wanted.
  ['(?:no|without(?: the)?) (?:video|picture)', 'common', { audio: 'mp3' }],
  [
    '(?:no|without|skip|remove|cut)(?: out)?(?: the)? sponsors?(?! ?block)(?: segments)?',
    'likely',
    { sponsorblock: true },
  ],
  ['(?:no|without|skip) ad(?:vert)?s', 'guess', { sponsorblock: true }],
  ['(?:no|without) sponsor ?block', 'common', { sponsorblock: false }],
  [`(?:no|without|not)(?: the)?(?: whole)? (?:${SUBS}|chapters|playlist)`, 'common', {}],
  [`not (?:as |in |just |only )?(?:${AUDIO}|mp3)`, 'common', { audio: undefined }],

  [`${CLIP}(${ANY_TIME})${TO}(${ANY_TIME}|${END})`, 'likely', clip],
  [`(?:from |between )?(${TIME})${TO}(${TIME}|${END})`, 'likely', clip],
  [`start:? ?(${TIME}),? (?:end|stop):? ?(${TIME})`, 'likely', clip],
  [`(?:from )?(0)${TO}(${TIME})`, 'likely', clip],
  [String.raw`(\d{1,5})${TO}(\d{1,5}) ?(?:s|secs?|seconds)`, 'likely', clip],
  [`(?:from )?(${TIME})[-–—−](?= |$|[,;.!])`, 'likely', clip],
  [String.raw`(${TIME}) [-–—−](?! ?\d)`, 'common', clip],
  [
    String.raw`(?:${CLIP}|from |after |start(?:ing)? (?:at|from) )(${TIME})(?: on(?:wards?)?)?(?![:.]?\d| ?[-–—] ?\d)`,
    'common',
    clip,
  ],
  ['first minute', 'common', { clip: [0, 60] }],
  [`(${TIME}) onwards?`, 'common', clip],
  [
    `(?:(?:from )?(?:the )?(?:start|beginning)${TO}|until |till |up to |first )(${TIME})`,
    'common',
    (to) => clip('0', to),
  ],
  [String.raw`clip:(\S*[^\s,;.!])`, 'exact', (range) => ({ clip: parseClip(range) })],
  [String.raw`(\d{1,3})\.([0-5]\d)${TO}(\d{1,3})\.([0-5]\d)`, 'guess', (a, b, c, d) => clip(`${a}:${b}`, `${c}:${d}`)],
  [String.raw`(\d{1,3})${TO}(\d{1,3})`, 'guess', clip],
  [`(${CLOCK})(?: (${CLOCK}))?`, 'guess', clip],

  [
    String.raw`subs:(?!${LANGUAGE}, ${LANGUAGE}\b|[a-z]{4})(\S*[^\s,;.!])`,
    'exact',
    (codes) => ({ subs: parseSubs(codes) }),
  ],
  [`${SUBS}(?: ?[:=] ?| in | )(${SOME_LANGUAGES})`, 'likely', subtitles],
  [`(${SOME_LANGUAGES}) ${SUBS}`, 'likely', subtitles],
  [String.raw`subs:(\S*[^\s,;.!])`, 'exact', (codes) => ({ subs: parseSubs(codes) })],
  ['subtitles|subs', 'likely', { subs: ['en'] }],
  [SUBS, 'common', { subs: ['en'] }],

  [String.raw`audio:(\w+)`, 'exact', (format) => ({ audio: parseAudio(format) })],
  [
    `(?:video|mp4) ?(?:with|and|[+&]) ?${SOUND}|with ${SOUND}(?! only)|${AUDIO} ?(?:and|[+&]) ?video`,
    'common',
    { audio: undefined },
  ],
  [`(?:best|original) ${AUDIO}|${AUDIO}(?: ?[:=] ?| )(?:best|original)`, 'likely', { audio: 'best' }],
  [
    `(?:${AUDIO}(?: ?[:=] ?| as | in | ))?${FORMAT}(?: ${AUDIO}| (?:128|192|256|320)k?(?! ?kbps))?`,
    'likely',
    audioFormat,
  ],
  [`${SOUND}[ _-]?only|${ONLY} (?:the )?${SOUND}|${AUDIO}(?: track)?`, 'likely', { audio: 'mp3' }],
  ['(?:the )?sound(?: ?track)?', 'common', { audio: 'mp3' }],
  ['flac|wav|ogg|lossless', 'guess', { audio: 'best' }],
  ['music|song|podcast|au?id?o|auido|aduio|audoi|audo|audi|adio|[🎵🎶🎧]', 'guess', { audio: 'mp3' }],

  [String.raw`\d{3,4} ?[x×] ?\d{3,4}`, 'likely', (size) => ({ quality: Math.min(...size.split(/[x×]/i).map(Number)) })],
  [String.raw`([1-9]\d{2,3}) ?[pр](?: ?[2-6]\d(?: ?fps)?)?(?: (?:full )?hd)?(?: max)?`, 'likely', quality],
  [String.raw`(?:quality|resolution|res)(?: ?[:=] ?| )([1-9]\d{2,3})(?! ?p)`, 'likely', quality],
  ['(480|720|1080|1440|2160)(?: max)?', 'likely', quality],
  [String.raw`(144|240|360|540|576|4320|[1-9]\dp)`, 'common', quality],
  ['([248] ?k)(?: uhd)?(?: max)?', 'likely', quality],
  ['uhd|ultra ?hd', 'common', { quality: 2160 }],
  ['fhd|full[ -]?hd', 'common', { quality: 1080 }],
  ['hd', 'common', { quality: 720 }],
  ['sd|low (?:quality|res(?:olution)?)', 'common', { quality: 480 }],
  ['small(?:er)?|lower(?: quality| res(?:olution)?)?', 'guess', { quality: 480 }],
  ['lowest|smallest|worst', 'common', { quality: 144 }],
  [
    String.raw`best|highest|hq|max(?:imum)?(?! \d)|(?:high|full|top|original) (?:quality|res(?:olution)?)`,
    'common',
    { quality: 0 },
  ],
  [String.raw`(?:${ONLY} (?:the |this )?)?(?:video|vídeo|видео)|\.?mp4`, 'common', { audio: undefined }],

  ['sponsor[ -]?block', 'likely', { sponsorblock: true }],
  ['(?:split (?:by |into )?)?chapters|split by chapter', 'common', { chapters: true }],
  ['from[ -]?(?:the )?(?:start|beginning)', 'common', { fromStart: true }],
  ['(?:whole|entire|full) (?:play ?)?list', 'likely', { playlist: true }],
  ['all(?: the)? (?:videos|episodes|tracks)', 'guess', { playlist: true }],
  ['play ?list', 'common', { playlist: true }],
  ['partial(?:ly)?', 'common', { partial: true }],
  ['force|re-?download|download (?:it |this )?again', 'common', { force: true }],

  // An option needs no row above. Its own word always works.
  ...LINK_OPTIONS.filter(isSwitch).map(({ word, name }): Phrase => [word, 'common', { [name]: true }]),
  ...PREFIXED_OPTIONS.map(
    (option): Phrase => [
      String.raw`${option.word}:(${QUOTED}|\S*[^\s,;.!])`,
      'exact',
      (value) => parseOption(option, unquote(value)),
    ],
  ),
];

/** Words that ask, and so show that the phrase beside them is an option. */
export const PLEASE =
  "(?:pretty )?please|(?:would|do) you mind|if you don['’]?t mind|if that['’]?s (?:ok|okay|possible)|pls|plz|pleas|kindly|bitte|por favor|per favore|svp|stp|s['’]il (?:te|vous) pla[iî]t|пожалуйста|🙏";

export const THANKS =
  'thanks?(?: you)?(?: a lot| so much| very much| in advance| kindly)?|many thanks|much appreciated|thx|ty|cheers|danke|merci|gracias|спасибо';

/** Words that stand around an option and do not change it. */
export const FILLER = [
  '(?:this|that|the|from|of) video(?! only)',
  String.raw`\d{2,3} ?kbps|\d\d ?fps|up to|at most|hdr|w(?=/)`,
  "i['’]?d like|i would like|would be (?:great|nice|good)|is (?:fine|enough)|if (?:possible|you can)|for me",
  `${ONLY}|can|could|would|will|you|u|i|we|me|us|want|need|have|get|give|send|grab|fetch|download|dl|save|make|keep|put`,
  'getting|sending|downloading|needed|wanted|mate|bro|buddy|dude|friend',
  'convert|extract|rip|do|it|this|that|these|those|them|both|all|one|the|an?|as|in|into|to|at|of|from|with|and|also|but|too',
  'now|again|instead|max|possible|version|format|file|quality|resolution|mode|hey|hi|hello|ok|okay|bot|als|mit|en|в',
].join('|');

/** What an app adds to a link when it is shared. */
export const SHARE_TEXT = [
  '(?:check out|look at|take a look at|watch|listen to) this(?: (?:video|playlist|post|reel|track|song|clip|episode|audio|sound))?',
  'check (?:this|it) out',
  String.raw`(?:(?:shared|sent) )?via (?:the )?@?[\w.]{1,30}(?: app)?`,
  String.raw`sent from my \w{1,30}`,
  String.raw`#[\p{L}\p{N}_]+`,
].join('|');

function quality(name: string): Asked {
  return { quality: parseQuality(name.replace(/\s/g, '')) };
}

function audioFormat(name: string): Asked {
  return { audio: parseAudio(name.replace(/\s/g, '').replace(/aac/i, 'm4a')) };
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
