import { UserError } from '../utils/errors.ts';
import type { Problem } from './problems.ts';
import { readYtdlpArguments } from './ytdlp-arguments.ts';
import { type ChannelSettings, nightlyUrl } from './ytdlp-channels.ts';

interface Ports {
  METRICS_PORT?: number;
  HTTP_HOST: string;
  WEB_PORT?: number;
  WEB_HOST: string;
  metricsPortVariable: string;
}

interface Routes {
  YTDLP_ARGS: string[];
  PROXIES: string[];
}

/** What is wrong although each value has the right form. */
export const findConflicts = (config: Ports & Routes & ChannelSettings): Problem[] => [
  ...checkArguments(config),
  ...checkPorts(config),
  ...checkChannel(config),
];

function checkArguments({ YTDLP_ARGS, PROXIES }: Routes): Problem[] {
  const variable = 'YTDLP_ARGS';
  try {
    const { options } = readYtdlpArguments(YTDLP_ARGS);
    if (PROXIES.length === 0 || !options.some(({ name }) => name === '--proxy')) return [];
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [{ variable, text: error.message, kind: error.kind }];
  }
  // Release 1.0.0 refused the option only when it was spelled out in the variable itself.
  return YTDLP_ARGS.some((word) => /^--proxy(?:=|$)/.test(word))
    ? [{ variable, text: 'YTDLP_ARGS must not hold --proxy while PROXIES is set: keep one of them.' }]
    : [{ variable, text: 'YTDLP_ARGS leads to a --proxy, and PROXIES is set too: keep one of them.', isIgnored: true }];
}

function checkChannel(settings: ChannelSettings): Problem[] {
  if (settings.YTDLP_CHANNEL !== 'nightly' || nightlyUrl(settings)) return [];
  const text = 'YTDLP_CHANNEL is ignored, since YTDLP_UPDATE_URL is set and YTDLP_NIGHTLY_URL is not.';
  return [{ variable: 'YTDLP_CHANNEL', text, isIgnored: true }];
}

function checkPorts(ports: Ports): Problem[] {
  const { metricsPortVariable: variable, WEB_PORT } = ports;
  if (!clashesWithPage(ports)) return [];
  return variable === 'METRICS_PORT'
    ? [{ variable, text: `METRICS_PORT is ignored, since WEB_PORT is ${WEB_PORT} too.`, isIgnored: true }]
    : [{ variable, text: `${variable} and WEB_PORT are both ${WEB_PORT}: give each a port of its own.` }];
}

export const clashesWithPage = ({ METRICS_PORT, HTTP_HOST, WEB_PORT, WEB_HOST }: Ports): boolean =>
  METRICS_PORT !== undefined && METRICS_PORT === WEB_PORT && HTTP_HOST === WEB_HOST;
