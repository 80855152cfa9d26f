import { media, SECONDS } from '../media.js';
import { PICTURES, picture, SOUNDS, sound } from './formats.js';

export const CHANNEL_ID = 'UCmadeupchannel000000000';

const LIVE_FLAGS = { soon: { isUpcoming: true }, now: { isLive: true }, over: { isPostLiveDvr: true } };
const LIVE_FORMATS = [picture(137, 'h264', 1080), sound(140, 'aac')];

export const text = (simpleText) => ({ simpleText });

/** What the player API says of a video to one of YouTube's clients. */
export function playerResponse(videoId, video, { client, signedIn }) {
  const isRefused = video.refusal && !(video.needsLogin && signedIn);
  if (isRefused) return refusal(videoId, video);
  const formats = (video.formats ?? (video.live ? LIVE_FORMATS : [...PICTURES, ...SOUNDS])).map((format) =>
    withAddress(format, videoId, video, client),
  );
  const isMuxed = (format) => format.mimeType.includes(',');
  const hasHls = video.live === 'now' || video.hls;
  // With storyboards, a video that has lost its formats ends in "Requested format is not available", as real ones do.
  const storyboard = `https://i.ytimg.com/sb/${videoId}/L$L/$N.jpg?x=1|48#27#100#10#10#0#default#sig`;
  return {
    playabilityStatus: { status: 'OK' },
    ...details(videoId, video),
    streamingData: {
      formats: formats.filter(isMuxed),
      adaptiveFormats: formats.filter((format) => !isMuxed(format)),
      hlsManifestUrl: hasHls ? `https://manifest.googlevideo.com/hls/${videoId}/file/index.m3u8` : undefined,
    },
    storyboards: { playerStoryboardSpecRenderer: { spec: video.live ? '' : storyboard } },
    captions: video.captions && captions(videoId, video.captions),
    adPlacements: video.ad && [advert(video.ad)],
  };
}

function refusal(videoId, video) {
  const [status, reason, subreason] = video.refusal;
  const errorScreen = subreason && { playerErrorMessageRenderer: { reason: text(reason), subreason: text(subreason) } };
  const playabilityStatus = { status, reason, errorScreen };
  return status === 'ERROR' ? { playabilityStatus } : { playabilityStatus, ...details(videoId, video) };
}

const details = (videoId, { live, seconds = SECONDS, description = '' }) => ({
  videoDetails: {
    videoId,
    title: `Title of ${videoId.replace(/_+$/, '')}`,
    author: 'Maker',
    channelId: CHANNEL_ID,
    lengthSeconds: String(live === 'now' ? 0 : seconds),
    shortDescription: description,
    isLiveContent: !!live,
    ...LIVE_FLAGS[live],
    thumbnail: { thumbnails: [{ url: `https://i.ytimg.com/vi/${videoId}/hqdefault.jpg`, width: 480, height: 360 }] },
  },
  microformat: {
    playerMicroformatRenderer: {
      uploadDate: '2024-05-06T07:08:09+00:00',
      ownerProfileUrl: 'http://www.youtube.com/@maker',
    },
  },
});

function withAddress({ file, ...format }, videoId, video, client) {
  const name = [format.itag, format.audioTrack?.id.split('.')[0], format.isDrc && 'drc'].filter(Boolean).join('-');
  const query = new URLSearchParams({ id: videoId, name, file });
  if (video.live) query.set('live', '1');
  // Every client that takes cookies also wants a JavaScript challenge solved.
  if (video.challenge && client !== 'VISIONOS') query.set('n', 'riddle');
  const length = video.live
    ? { targetDurationSec: 1 }
    : { contentLength: String(media(file).length), approxDurationMs: String(SECONDS * 1000) };
  return { ...length, url: `https://rr1.googlevideo.com/videoplayback?${query}`, ...format };
}

/** Tracks are named by their vssId: `.en-US` is the uploader's, `a.en` automatic, `.en.xyz` the uploader's with a name. */
const captions = (videoId, vssIds) => ({
  playerCaptionsTracklistRenderer: {
    captionTracks: vssIds.map((vssId) => {
      const [automatic, languageCode] = vssId.split('.');
      const baseUrl = `https://www.youtube.com/api/timedtext?v=${videoId}&lang=${languageCode}${automatic ? '&kind=asr' : ''}`;
      return {
        vssId,
        languageCode,
        baseUrl,
        name: text(languageCode),
        kind: automatic ? 'asr' : undefined,
        isTranslatable: true,
      };
    }),
    translationLanguages: ['en', 'de', 'es', 'zh-Hans'].map((languageCode) => ({
      languageCode,
      languageName: text(languageCode),
    })),
  },
});

const advert = (seconds) => ({
  adPlacementRenderer: {
    config: { adPlacementConfig: { kind: 'AD_PLACEMENT_KIND_START' } },
    renderer: { instreamVideoAdRenderer: { playerVars: `length_seconds=${seconds}` } },
  },
});
