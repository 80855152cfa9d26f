import { extname } from 'node:path';
import { media } from '../media.js';
import { channelData, continuationData, playlistData, watchData } from './collections.js';
import { playerResponse } from './player.js';
import { answerStream } from './streams.js';

export const CHANNEL = 'https://www.youtube.com/@maker';
export const LIST = 'PLmadeuplist0000000000000000000001';
/** The cookies by which yt-dlp knows that it is signed in. */
export const LOGIN = { LOGIN_INFO: 'made-up-login', SAPISID: 'made-up-sid', '__Secure-3PAPISID': 'made-up-sid' };

/** A video id has eleven characters. */
export const id = (name) => name.padEnd(11, '_');
export const ids = (prefix, count) =>
  Array.from({ length: count }, (_, index) => prefix + String(index).padStart(11 - prefix.length, '0'));
export const watch = (name) => `https://www.youtube.com/watch?v=${id(name)}`;
export const playlistLink = (list = LIST) => `https://www.youtube.com/playlist?list=${list}`;

const PAGE_CONFIG = {
  VISITOR_DATA: 'visitor',
  STS: 20000,
  PLAYER_JS_URL: '/s/player/0123abcd/player_ias.vflset/en_US/base.js',
};
const EMBED_CONFIG = { INNERTUBE_CONTEXT: { client: { clientName: 'WEB_EMBEDDED_PLAYER', clientVersion: '2.0' } } };

export class YouTube {
  /**
   * By id. A video that is not here is an ordinary one in 1080p. Each field is optional:
   * - `formats`, `seconds`, `description`, `captions`, and `listedAs`, its title in a playlist
   * - `refusal`: [status, reason, subreason], which with `needsLogin` is for guests only
   * - `live`: 'soon', 'now' or 'over', and `liveSeconds`
   * - `hls`: 'split' or 'muxed'
   * - `ad`: the seconds of an advert before it
   * - `challenge`: its addresses need JavaScript when signed in
   */
  videos = {};
  /** Video ids, by playlist id. Any other list beside a video is a Mix, which differs each time. */
  playlists = {};
  /** Video ids by tab of CHANNEL: videos, shorts and streams. The tab `playlists` has playlist ids. */
  tabs = {};
  /** While true, every page after a listing's first comes back empty, as YouTube's do at times. */
  incomplete = false;
  mixPages = 0;
  mixVideos = 0;

  answer(request) {
    const { host, path } = request;
    if (host.endsWith('ytimg.com')) return path.includes('hqdefault') ? media(`cover${extname(path)}`) : undefined;
    if (host.endsWith('googlevideo.com')) return answerStream(request, this.videos);
    if (!host.endsWith('youtube.com')) return undefined;
    return path.startsWith('/youtubei/') ? this.answerApi(request) : this.answerPage(request);
  }

  answerApi(request) {
    const { path, json } = request;
    if (path.endsWith('/player')) return this.player(json.videoId, request, json.context.client.clientName);
    if (path.endsWith('/next')) return watchData(this, json.videoId, json.playlistId);
    if (!path.endsWith('/browse')) return undefined;
    return json.continuation ? continuationData(this, json.continuation) : playlistData(this, json.browseId.slice(2));
  }

  answerPage(request) {
    const { path, query } = request;
    if (path === '/watch') {
      this.mixPages = 0;
      return page(watchData(this, query.v, query.list), this.player(query.v, request, 'WEB'));
    }
    if (path === '/playlist') return page(playlistData(this, query.list));
    if (path.startsWith('/@maker')) return page(channelData(this, path.split('/')[2]));
    if (path === '/api/timedtext') return subtitles(query);
    if (path.endsWith('base.js')) return 'var config={signatureTimestamp:20000};';
    if (path.startsWith('/embed/')) return configScript(EMBED_CONFIG);
    return '<html></html>';
  }

  player(videoId, { headers }, client) {
    const signedIn = /LOGIN_INFO=/.test(headers.cookie ?? '');
    return playerResponse(videoId, this.videos[videoId] ?? {}, { client, signedIn });
  }
}

const configScript = (config) => `<script>ytcfg.set(${JSON.stringify(config)});</script>`;
const dataScript = (name, data) => (data ? `<script>var ${name} = ${JSON.stringify(data)};</script>` : '');

const page = (data, player) =>
  `<html>${configScript(PAGE_CONFIG)}${dataScript('ytInitialPlayerResponse', player)}${dataScript('ytInitialData', data)}</html>`;

/** The one cue says which track it is, as in "manual en-US" or "asr en to de". */
const subtitles = ({ kind = 'manual', lang, tlang }) =>
  `WEBVTT\n\n00:00:01.000 --> 00:00:03.000\n${kind} ${lang}${tlang ? ` to ${tlang}` : ''}\n`;
