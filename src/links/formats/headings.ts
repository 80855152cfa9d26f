// What a CSV heading or a JSON key says about its values. Letter case, spaces and punctuation do not count.

export type HeadingKind = 'picture' | 'channel' | 'link' | 'other-link' | 'video-id' | 'mode' | 'format' | 'title';

const LINK = '(?:url|uri|link|href|address|adresse|lien|enlace|ссылка)s?';
const VIDEO = '(?:video|vídeo|vidéo|видео)';

/** The first row that matches decides. */
const KINDS: [HeadingKind, RegExp][] = [
  ['picture', /thumb|icon|avatar|image|cover|poster|artwork|logo|^schema$/],
  [
    'channel',
    new RegExp(`(?:channel|uploader|author|kanal|canal|chaîne).*${LINK}$|^${LINK}.*(?:channel|kanal|canal|chaîne)`),
  ],
  [
    'link',
    new RegExp(`^(?:${VIDEO}|webpage|media|youtube)?${LINK}$|^${LINK}(?:to|de|del|dela|du|do|zum|на)?${VIDEO}$`),
  ],
  ['other-link', new RegExp(`${LINK}$`)],
  ['video-id', new RegExp(`^(?:youtube|yt)?${VIDEO}id$|^(?:youtube|yt)id$|^id(?:de|del|dela|do)?${VIDEO}$`)],
  ['mode', /^(?:download)?(?:modes?|modus|modo|options?)$/],
  ['format', /^(?:download)?(?:format|quality|resolution)$/],
  ['title', /(?:title|titel|titre|título|name)$/],
];

const MAX_HEADING_LENGTH = 60;

export function kindOfHeading(heading: string): HeadingKind | undefined {
  if (heading.length > MAX_HEADING_LENGTH || heading.includes('://')) return undefined;
  const plain = heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
  return KINDS.find(([, pattern]) => pattern.test(plain))?.[0];
}

/** Such values stand beside a video's link, and are not what the list is of. */
export const isBesideLink = (kind: HeadingKind | undefined): boolean => kind === 'picture' || kind === 'channel';
