const QUALITIES = { 360: 'medium', 480: 'large', 720: 'hd720', 1080: 'hd1080', 1440: 'hd1440', 2160: 'hd2160' };

const CODECS = {
  h264: { file: 'h264.mp4', mimeType: 'video/mp4; codecs="avc1.640028"' },
  vp9: { file: 'vp9.webm', mimeType: 'video/webm; codecs="vp9"' },
  hdr: { file: 'vp9.webm', mimeType: 'video/webm; codecs="vp09.02.51.10.01.09.16.09.00"' },
  av1: { file: 'av1.mp4', mimeType: 'video/mp4; codecs="av01.0.08M.08"' },
  muxed: {
    file: 'muxed.mp4',
    mimeType: 'video/mp4; codecs="avc1.42001E, mp4a.40.2"',
    audioQuality: 'AUDIO_QUALITY_LOW',
    audioChannels: 2,
  },
  aac: { file: 'aac.m4a', mimeType: 'audio/mp4; codecs="mp4a.40.2"' },
  opus: { file: 'opus.webm', mimeType: 'audio/webm; codecs="opus"' },
};

/** A video format that YouTube labels `${quality}p`. It is 16:9 unless `fields` has a width and a height. */
export const picture = (itag, codec, quality, fields = {}) => ({
  itag,
  ...CODECS[codec],
  width: Math.round((quality * 16) / 9),
  height: quality,
  fps: 30,
  quality: QUALITIES[quality],
  qualityLabel: `${quality}p`,
  bitrate: quality * 2000,
  ...fields,
});

export const sound = (itag, codec, fields = {}) => ({
  itag,
  ...CODECS[codec],
  quality: 'tiny',
  audioQuality: 'AUDIO_QUALITY_MEDIUM',
  audioChannels: 2,
  audioSampleRate: '44100',
  bitrate: 130_000,
  ...fields,
});

/** The fields that give a format its language. yt-dlp ranks a name with "original" first, and the default second. */
export const track = (code, displayName, audioIsDefault = false) => ({
  audioTrack: { id: `${code}.4`, displayName, audioIsDefault },
});

export const SOUNDS = [
  sound(139, 'aac', { audioQuality: 'AUDIO_QUALITY_LOW', bitrate: 49_000 }),
  sound(140, 'aac'),
  sound(251, 'opus'),
];

export const PICTURES = [
  picture(134, 'h264', 360),
  picture(243, 'vp9', 360),
  picture(136, 'h264', 720),
  picture(247, 'vp9', 720),
  picture(137, 'h264', 1080),
  picture(248, 'vp9', 1080),
  picture(399, 'av1', 1080),
];
