import type { FailureClass } from '../../attempt/failure-classes.ts';

export interface RuleTraits {
  /** The site wants a login, or a better one, as against refusing this one video. */
  blamesAccount?: true;
  concernsOnePost?: true;
  /** yt-dlp ends with these words for many causes, so a warning before them may name the real one. */
  vague?: true;
  /** What the admin is told in place of yt-dlp's sentence. */
  message?: string;
}

/** A pattern matches in any letter case. */
export type Rule = [failureClass: FailureClass, pattern: RegExp, traits?: RuleTraits];

export const ONLY_PHOTOS = 'This post has only photos';

/** How servers answer for a signed address that has lapsed. */
export const LAPSED_ADDRESS = /\bHTTP Error 4(?:0[0134]|10)\b/;

const ACCOUNT: RuleTraits = { blamesAccount: true };
/** Another account may get this post, but the refusal does not count against the one that asked. */
const OTHER_ACCOUNT: RuleTraits = { blamesAccount: true, concernsOnePost: true };
const VAGUE: RuleTraits = { vague: true };

const http = (codes: string): RegExp =>
  new RegExp(`(?:HTTP Error|HTTP status|status=|Server returned) ?(?:${codes})\\b`);

/** What yt-dlp's errors mean. The first match wins. */
export const ERROR_RULES: Rule[] = [
  // This machine and its proxy.
  ['disk_full', /no space left on device/],
  ['disk_full', /disk quota exceeded/],
  ['disk_full', /\[Errno (?:28|122)\]/],
  ['disk_full', /aria2c exited with code 9\b/],
  ['network', /(?:urlopen error|new connection:) \[Errno (?:1|13)\]/],
  ['permission', /\[Errno (?:13|30)\]/],
  ['permission', /: permission denied$/],
  ['permission', /read-only file system/],
  ['permission', /^unable to create directory/],
  ['permission', /aria2c exited with code 1[5-8]\b/],
  ['postprocess', /^(?:post|pre)processing:/],
  ['postprocess', /ff(?:mpeg|probe) (?:is not installed|not found|could not be found)/],
  ['postprocess', /conversion failed/],
  ['proxy', http('407')],
  ['proxy', /tunnel connection failed/],
  ['proxy', /ProxyError/],
  ['proxy', /Socks\w*(?:Error|Connection)/],
  ['proxy', /unable to connect to proxy/],
  ['proxy', /aria2c exited with code 28\b/],

  // Refusals of one post that are worded like a refusal of the address or of the account.
  [
    'unavailable',
    /IP address is blocked from accessing this post/,
    { message: 'TikTok refuses this post; it may be removed or restricted' },
  ],
  ['unavailable', /reason given: banned/],
  ['auth_required', /403 Forbidden; reason given/],

  ['bot_check', /cloudflare anti-bot/],
  ['bot_check', /not a bot/],
  ['bot_check', /captcha/],
  ['bot_check', /\bIP (?:address )?(?:is|has been) (?:likely |being )*(?:blocked|banned|unable)/],
  ['bot_check', /unusual traffic/],

  // A status code says more than a site's prose.
  ['rate_limited', http('429')],
  ['geo_blocked', http('451')],
  ['network', /fragment \d+ not found/],
  ['network', /unable to open fragment/],
  ['network', /^got error: HTTP Error 4(?:04|10)/],
  ['unavailable', http('404|410')],
  ['unavailable', /aria2c exited with code [34]\b/],
  // A media address that answers 403 has usually just expired, and the next extraction gets a new one.
  ['network', /(?:unable to download video data|got error): HTTP Error 403\b/],
  ['auth_required', http('401'), ACCOUNT],
  ['auth_required', http('403'), OTHER_ACCOUNT],
  ['auth_required', /aria2c exited with code 24\b/, ACCOUNT],
  ['rate_limited', http('412')],
  ['rate_limited', /(?:blocked|rejected) by server/],
  ['network', http('5\\d\\d|408|425')],

  ['rate_limited', /too many requests/],
  ['rate_limited', /rate[- ]?limit/],
  ['rate_limited', /content isn't available, try again later/],
  ['rate_limited', /wait a few minutes/],
  ['rate_limited', /resource has been exhausted/],
  ['drm', /\bDRM\b|widevine|playready|fairplay/],

  // A stream that is offline, about to begin or just ended.
  ['not_yet_live', /premieres? (?:in|will|soon|on|at)\b/],
  ['not_yet_live', /will (?:begin|start) (?:in|at|on|shortly|soon)/],
  ['not_yet_live', /not (?:currently |yet )?live\b/],
  ['not_yet_live', /not (?:yet )?(?:started|begun)/],
  ['not_yet_live', /(?:^|is )scheduled for/],
  ['not_yet_live', /^(?:live in \d|waiting for )/],
  ['not_yet_live', /(?:^|\bis |currently |stream )offline/],
  ['not_yet_live', /is upcoming/],
  ['not_yet_live', /(?:live event|live ?stream|premiere) has (?:just )?ended(?!.*replay)/],
  ['not_yet_live', /not downloadable yet/],
  ['not_yet_live', /video is (?:still )?(?:being )?process(?:ing|ed)/],
  ['not_yet_live', /processing this video/],
  ['not_yet_live', /not yet available|not available yet/],

  // A site's own fault, told in an answer whose status is 200.
  ['network', /(?:service is|service|temporarily) (?:currently )?unavailable/],
  ['network', /internal (?:server )?error|InternalServerError/],
  ['network', /over ?capacity/],
  ['network', /technical difficulties/],
  ['network', /something went wrong/],
  ['network', /an error occurred\W+please try again/],
  ['network', /(?:said|says|API):.*unknown error/],
  ['network', /bad guest token|could not retrieve guest token/],
  ['network', /video not available, status code (?:-1|0|10101|10111)$/, VAGUE],
  ['network', /without a successful webpage download/, VAGUE],
  ['network', /failed to extract any player response/, VAGUE],
  ['network', /syndication endpoint returned empty/, VAGUE],
  ['unknown', /page needs to be reloaded/, VAGUE],
  ['unknown', /not available on this app/],

  // YouTube says this of a private playlist to all but its owner.
  [
    'auth_required',
    /playlist does(?: not|n't) exist|private playlist|playlist is private/,
    {
      ...OTHER_ACCOUNT,
      message: 'The playlist is private or has been removed. A private one needs an account that can see it',
    },
  ],

  // One post is closed, which says nothing against the account that asked.
  ['auth_required', /private (?:video|subreddit|account)/],
  ['auth_required', /(?:video|playlist|account|post|album) is (?:marked as |likely either )?private/],
  ['auth_required', /members[- ]only|join this channel|channel's members/],
  ['auth_required', /(?:premium|subscriber|supporter|follower|friend)s?[- ](?:members |users )?only/],
  ['auth_required', /only available (?:to|for) (?:\w+ )?(?:premium|subscribers|friends|members)/],
  ['auth_required', /subscription|purchase|requires payment/],
  ['auth_required', /protected (?:by a password|tweet)/],
  ['auth_required', /video[- ]password/],
  ['auth_required', /quarantined/],
  ['auth_required', /account (?:that has|does not have)/],
  ['auth_required', /who follow this account/],
  ['auth_required', /limits who can view/],
  ['auth_required', /NSFW tweet/, OTHER_ACCOUNT],
  ['auth_required', /not authorized to see this status/],
  ['auth_required', /may not be comfortable for some audiences/, OTHER_ACCOUNT],
  ['auth_required', /^restricted video/, OTHER_ACCOUNT],
  ['auth_required', /\bage[- ]restrict|confirm your age/, OTHER_ACCOUNT],
  ['auth_required', /(?:un|n't )available (?:to everyone|for certain audiences)/, OTHER_ACCOUNT],
  ['auth_required', /this content is unreachable/, OTHER_ACCOUNT],
  ['auth_required', /sent an empty media response/, VAGUE],

  ['unavailable', /deleted or geo-restricted/],
  ['geo_blocked', /geo[- ]?(?:restrict|block|locat)/],
  ['geo_blocked', /(?:in|from|for) your (?:country|location|region|area)/],
  ['geo_blocked', /only available in (?!this)/],
  ['geo_blocked', /outside (?:of )?(?:the )?\w+ region/],
  ['geo_blocked', /been withheld in/],

  // Reddit says this of any answer that is not JSON.
  ['auth_required', /^account authentication is required/, { ...ACCOUNT, ...VAGUE }],
  ['auth_required', /sign in|\blog ?in\b|logged[- ]in/, ACCOUNT],
  ['auth_required', /registered users/, ACCOUNT],
  ['auth_required', /authenticat|authori[sz]ed/, ACCOUNT],
  ['auth_required', /invalid or expired token/, ACCOUNT],
  ['auth_required', /matching csrf cookie/, ACCOUNT],
  ['auth_required', /--cookies|cookies (?:\(.*\) )?are (?:needed|no longer)/, ACCOUNT],
  ['auth_required', /account (?:is )?(?:required|temporarily locked)/, ACCOUNT],

  ['unsupported', /unsupported url/],
  ['unsupported', /no suitable extractor/],
  ['unsupported', /not a valid url|invalid url/],
  ['unsupported', /no longer supported|not supported/],
  ['unsupported', /extracted extension/],
  ['unsupported', /incomplete youtube id/],
  ['unsupported', /cannot be partially downloaded/],
  ['unsupported', /playlist type is unviewable/],

  ['no_format', /there is no video in this post/, { message: ONLY_PHOTOS }],
  ['no_format', /has only photos/],
  ['no_format', /no (?:video )?formats? found/, VAGUE],
  ['no_format', /requested format is not available/, VAGUE],
  ['no_format', /only images are available/, VAGUE],
  ['no_format', /no media found/, VAGUE],
  ['no_format', /no video (?:could be found|in this)/, VAGUE],
  ['no_format', /is not a video/],
  ['no_format', /does not have any videos/],
  ['no_format', /no valid video url/],

  ['network', /timed? ?out/],
  ['network', /connection (?:reset|refused|aborted|broken)/],
  ['network', /remote end closed|broken pipe/],
  ['network', /name (?:resolution|or service)|failed to resolve(?! url| album)|getaddrinfo/],
  ['network', /unreachable$|network is unreachable|no route to host/],
  ['network', /\bSSL\b|certificate/],
  ['network', /IncompleteRead|bytes read|content too short|bytes, expected/],
  ['network', /downloaded file is empty|any data blocks/],
  ['network', /urlopen error|TransportError|network error/],
  ['network', /incomplete (?:yt initial )?data/],
  ['network', /(?:aria2c|ffmpeg) exited with code/],
  ['network', /^got error|^unable to download/],

  ['unavailable', /unavailable|not available|isn't available/],
  ['unavailable', /no longer (?:available|exists)/],
  ['unavailable', /does(?: not|n't) (?:exist|have a)|not found/],
  ['unavailable', /removed|deleted|taken down/],
  ['unavailable', /terminated|suspended|disabled/],
  ['unavailable', /copyright/],
  ['unavailable', /violat(?:ed|es|ing) /],
  ['unavailable', /has ended|expired/],
  ['unavailable', /is unreachable/],
];

const NO_RUNTIME: RuleTraits = {
  message:
    "YouTube needs a JavaScript runtime (Deno, or Node 22 or later) and yt-dlp's challenge solver, and one of them is missing or does not work",
};

const SOLVER_KILLED: RuleTraits = { message: "YouTube's challenge solver was killed, perhaps for lack of memory" };

/** Warnings that explain a vague error, when no request has failed. */
export const WARNING_RULES: Rule[] = [
  ['bot_check', /skipping player responses from/],
  ['unknown', /error running \S+ process \(returncode: (?:-\d+|137)\)/, SOLVER_KILLED],
  ['missing_tool', /(?:n challenge|signature) solving failed/, NO_RUNTIME],
  ['missing_tool', /no supported JavaScript runtime/, NO_RUNTIME],
  ['unknown', /SABR/, { message: 'YouTube offers it only in a form that this yt-dlp cannot fetch' }],
  ['unknown', /require a GVS PO Token/, { message: 'YouTube wants a token that this yt-dlp cannot make' }],
];
