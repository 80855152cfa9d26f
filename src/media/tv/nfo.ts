import { createHash } from 'node:crypto';
import XmlBuilder from 'fast-xml-builder';
import { escapeXml } from '../../utils/xml.ts';

// NFO files in Kodi's format, which Jellyfin and Plex read too.

export interface ShowFacts {
  title: string;
  description?: string;
  site: string;
  /** Tells the show from every other. */
  key: string;
}

export interface EpisodeFacts {
  title: string;
  show: string;
  season: number;
  episode: number;
  site: string;
  /** The site's own id for the video. */
  id?: string;
  /** As in 2024-03-15. */
  aired?: string;
  description?: string;
  /** Seconds. */
  duration?: number;
  uploader?: string;
}

const asText = (_: string, value: unknown): string => escapeXml(String(value));

// The builder's own escaping would leave in the control characters that XML cannot hold.
const builder = new XmlBuilder({
  format: true,
  ignoreAttributes: false,
  suppressBooleanAttributes: false,
  processEntities: false,
  tagValueProcessor: asText,
  attributeValueProcessor: asText,
});

export function showNfo({ title, description, site, key }: ShowFacts): string {
  // A feed's key holds its address, which may be a secret.
  const id = createHash('sha256').update(key).digest('hex').slice(0, 16);
  return toXml({ tvshow: { title, plot: description, studio: site, uniqueid: uniqueId('autodl', id) } });
}

export function episodeNfo(facts: EpisodeFacts): string {
  const { title, show, season, episode, description, aired, duration, uploader, site, id } = facts;
  return toXml({
    episodedetails: {
      title,
      showtitle: show,
      season,
      episode,
      plot: description,
      aired,
      runtime: duration ? Math.max(Math.round(duration / 60), 1) : undefined,
      studio: uploader,
      uniqueid: uniqueId(site.replace(/\.com$/, ''), id ?? `s${season}e${episode}`),
    },
  });
}

const uniqueId = (type: string, id: string): object => ({ '@_type': type, '@_default': 'true', '#text': id });

const toXml = (root: object): string =>
  `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${builder.build(root)}`;
