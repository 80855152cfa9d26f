/** The extensions that fit a container, by ffmpeg's name for it. The usual one is first. */
const EXTENSIONS: Record<string, string> = {
  mov: 'mp4 m4v m4a m4b m4r mov qt 3gp 3g2 3ga f4v f4a f4b ismv isma mj2',
  matroska: 'mkv mka mk3d',
  webm: 'webm weba mkv mka',
  ogg: 'ogg oga ogv ogx ogm opus spx',
  mp3: 'mp3 mp2 mp1 mpa mpga',
  aac: 'aac adts',
  mpegts: 'ts m2ts mts m2t',
  mpeg: 'mpg mpeg vob m2p',
  mpegvideo: 'm2v m1v mpv mpg mpeg',
  asf: 'wmv wma asf',
  avi: 'avi divx',
  flv: 'flv',
  live_flv: 'flv',
  aiff: 'aiff aif aifc',
  au: 'au snd',
  ac3: 'ac3',
  eac3: 'eac3 ec3',
  amr: 'amr awb',
  rm: 'rm ra rmvb',
  mpc8: 'mpc',
  iff: 'iff dff 8svx',
  truehd: 'thd',
  dtshd: 'dtshd dts',
  loas: 'loas latm aac',
  h264: 'h264 264',
  hevc: 'hevc h265 265',
  av1: 'obu',
  yuv4mpegpipe: 'y4m',
  nistsphere: 'sph nist',
  ircam: 'sf ircam',
  oma: 'oma omg aa3',
  dhav: 'dav',
  bink: 'bik',
  flic: 'flc fli',
  film_cpk: 'cpk',
  ipmovie: 'mve',
  smjpeg: 'mjpg',
  mjpeg: 'mjpeg mjpg',
};

/** Those whose extension is their name, and the rare ones, whose files are given their name as the extension. */
const OTHER_CONTAINERS = `
  flac wav w64 caf ape wv tta tak shn mpc dsf dts mlp ac4 gif mxf gxf lxf nut nsv nuv wtv dv ivf obu m4v h261 h263 vc1 vvc
  dirac dnxhd cavsvideo avs2 avs3 swf voc sox qcp gsm ilbc codec2 dss spdif xwma vqf mmf pvf avr adx ast brstm bfstm hca
  apm alp kvag rsd fsb vag xa smk roq thp 4xm ea pva ty r3d vivo ivr mtv mv sds osq qoa iamf lc3 3dostr acm aix anm apc
  argo_asf avs bethsoftvid bfi binka bmv c93 cdxl cine dcstr dfa dsicin dxa epaf gdv genh hcom hnm idcin ifv iss iv8 jv
  kux lvf mca mgsts mm mods moflex msf mtaf musx nc nsp paf pmp psxstr rl2 rpl scd sdr2 sdx sga siff smush sol svag tmv
  vividas vmd vpk wc3movie wsaud wsd wsvqa wve xmv xvag yop`
  .trim()
  .split(/\s+/);

/**
 * What ffmpeg may read. A downloaded file can be a playlist in disguise, which must not make it open other files, so
 * those formats are left out. So are still images, text, and raw samples, which any bytes pass for.
 */
export const CONTAINERS = [...Object.keys(EXTENSIONS), ...OTHER_CONTAINERS];

const AUDIO_EXTENSIONS: Record<string, string> = { mov: 'm4a', matroska: 'mka', asf: 'wma' };

const extensionsOf = (container: string): string[] => (EXTENSIONS[container] ?? container).split(' ');

export const isMediaExtension = (extension: string): boolean =>
  CONTAINERS.some((container) => extensionsOf(container).includes(extension));

/** The given extension when it fits the container, and otherwise the container's usual one. */
export function extensionFor(container: string, given: string, hasPicture: boolean): string {
  const extensions = extensionsOf(container);
  if (extensions.includes(given)) return given;
  return (!hasPicture && AUDIO_EXTENSIONS[container]) || (extensions[0] ?? container);
}
