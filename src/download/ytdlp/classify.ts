import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Failure } from '../../attempt/outcome.ts';
import { shorten } from '../../utils/format.ts';

const http = (codes: string): string => `(?:HTTP Error|HTTP status|status=|Server returned) ?(?:${codes})\\b`;

type Rule = [FailureClass, string, 'account'?];

// The first match wins. Causes that the system or a status code states come before a site's prose.
const RULES: Rule[] = [
  ['disk_full', 'no space left on device|disk quota exceeded|\\[Errno (?:28|122)\\]|aria2c exited with code 9\\b'],
  ['network', 'urlopen error \\[Errno (?:1|13)\\]|new connection: \\[Errno (?:1|13)\\]'],
  [
    'permission',
    '\\[Errno (?:13|30)\\]|: permission denied$|read-only file system|^unable to create directory|aria2c exited with code 1[5-8]\\b',
  ],
  [
    'postprocess',
    '^(?:post|pre)processing:|ff(?:mpeg|probe) (?:is not installed|not found|could not be found)|conversion failed',
  ],
  [
    'proxy',
    `${http('407')}|tunnel connection failed|ProxyError|Socks\\w*(?:Error|Connection)|unable to connect to proxy|aria2c exited with code 28\\b`,
  ],
  [
    'bot_check',
    'cloudflare anti-bot|not a bot|captcha|\\bIP (?:address )?(?:is|has been) (?:likely |being )*(?:blocked|banned|unable)|unusual traffic',
  ],
  ['rate_limited', http('429')],
  ['geo_blocked', http('451')],
  ['network', 'fragment \\d+ not found|unable to open fragment|^got error: HTTP Error 4(?:04|10)'],
  ['unavailable', `${http('404|410')}|aria2c exited with code [34]\\b`],
  // A media address that answers 403 has usually just expired, and the next extraction gets a new one.
  ['network', `(?:unable to download video data|got error): ${http('403')}`],
  ['auth_required', `${http('401|403')}|aria2c exited with code 24\\b`, 'account'],
  ['rate_limited', `${http('412')}|(?:blocked|rejected) by server`],
  ['network', http('5\\d\\d|408|425')],
  ['rate_limited', "too many requests|rate[- ]?limit|content isn't available, try again later|wait a few minutes"],
  ['drm', '\\bDRM\\b|widevine|playready|fairplay'],
  [
    'not_yet_live',
    'premieres? (?:in|will)|will (?:begin|start) (?:in|at|shortly)|not (?:currently |yet )?live\\b|not (?:yet )?started|is scheduled for|is (?:currently )?offline|is upcoming|not downloadable yet|video is (?:still )?(?:being )?process(?:ing|ed)|processing this video|not yet available',
  ],
  [
    'auth_required',
    "private (?:video|playlist|subreddit|account)|(?:video|playlist|account|post|album) is (?:marked as )?private|members[- ]only|join this channel|channel's members|(?:premium|subscriber|supporter|follower|friend)s?[- ](?:members |users )?only|only available (?:to|for) (?:\\w+ )?(?:premium|subscribers|friends|members)|subscription|purchase|requires payment|protected (?:by a password|tweet)|video[- ]password|quarantined|account (?:that has|does not have)",
  ],
  ['unavailable', 'deleted or geo-restricted'],
  [
    'geo_blocked',
    'geo[- ]?(?:restrict|block|locat)|(?:in|from|for) your (?:country|location|region|area)|only available in (?!this)|outside (?:of )?(?:the )?\\w+ region',
  ],
  [
    'auth_required',
    'sign in|\\blog ?in\\b|logged[- ]in|registered users|authenticat|authori[sz]ed|--cookies|cookies are (?:needed|no longer)|age[- ]restrict|confirm your age|account (?:is )?required',
    'account',
  ],
  [
    'unsupported',
    'unsupported url|no suitable extractor|not a valid url|invalid url|no longer supported|not supported|unsupported url scheme|extracted extension|incomplete youtube id|cannot be partially downloaded',
  ],
  [
    'no_format',
    'no (?:video )?formats? found|no video (?:could be found|in this)|requested format is not available|no media found|is not a video|only images are available|does not have any videos|no valid video url',
  ],
  [
    'network',
    'timed? ?out|connection (?:reset|refused|aborted|broken)|remote end closed|name (?:resolution|or service)|failed to resolve|getaddrinfo|unreachable$|network is unreachable|no route to host|\\bSSL\\b|certificate|IncompleteRead|bytes read|content too short|bytes, expected|downloaded file is empty|any data blocks|urlopen error|TransportError|network error|broken pipe|incomplete data|^got error|(?:aria2c|ffmpeg) exited with code|^unable to download',
  ],
  [
    'unavailable',
    "unavailable|not available|isn't available|no longer (?:available|exists)|does(?: not|n't) (?:exist|have a)|not found|removed|deleted|terminated|suspended|disabled|copyright|taken down|has ended|expired|is unreachable",
  ],
];

const COMPILED = RULES.map(([failureClass, source, blame]) => ({
  failureClass,
  pattern: new RegExp(source, 'i'),
  blame,
}));

const SECONDS: Record<string, number> = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };
// The generic extractor's id is a file name, which may hold spaces, colons and any words at all.
const AFTER_GENERIC_ID =
  /^.*: (?=Unable to |No video formats|Requested format|This video is DRM|Unsupported URL|Got HTTP|Failed to parse)/;
const BOILERPLATE =
  /;? ?please report this issue on.*|\.? (?:Use --cookies|See +https?:|For more information|Use --list-formats|You might want to).*| \(caused by .*/;

/** Classifies one error of yt-dlp. `ownWords` are the title and other text that the error may merely be quoting. */
export function classify(error: string, ownWords: string[] = []): Failure {
  const sentence = withoutLabels(error);
  const neutral = withoutQuotations(sentence, ownWords);
  const rule = COMPILED.find(({ pattern }) => pattern.test(neutral));
  const failure: Failure = {
    class: rule?.failureClass ?? 'unknown',
    message: shorten(sentence.replace(BOILERPLATE, ''), 300),
  };
  if (rule?.blame) failure.blamesAccount = true;
  if (failure.class === 'not_yet_live') failure.startsIn = announcedStart(neutral);
  return failure;
}

function withoutLabels(error: string): string {
  const text = error
    .replace(/^(?:ERROR:\s*|yt_dlp\.[\w.]+: )+/, '')
    .replace(/\s+/g, ' ')
    .trim();
  const [label = '', extractor = ''] = /^\[([\w:.+ -]+)\] /.exec(text) ?? [];
  if (extractor.startsWith('Errno')) return text;
  const rest = text.slice(label.length);
  if (/^(?:generic|html5)/i.test(extractor) && AFTER_GENERIC_ID.test(rest)) return rest.replace(AFTER_GENERIC_ID, '');
  return label ? rest.replace(/^\S+: /, '') : rest;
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
