import { isIPv6 } from 'node:net';
import type { Config } from '../config.ts';
import type { Core } from '../core.ts';
import { stateKey } from '../database/state.ts';

export const DEFAULT_WEB_PORT = 8770;

/** Where the page was last served. A command that runs without the service's settings makes its links from this. */
export const LAST_WEB_ADDRESS = stateKey<string>('web address');

/** The page's address for links and feeds, with no slash at its end. */
export function webAddress({ config, state }: Pick<Core, 'config' | 'state'>): string {
  if (config.PUBLIC_URL) return config.PUBLIC_URL;
  const remembered = config.WEB_PORT ? undefined : state.get(LAST_WEB_ADDRESS);
  return remembered ?? `http://${hostOf(config)}:${config.WEB_PORT ?? DEFAULT_WEB_PORT}`;
}

export const listensEverywhere = ({ WEB_HOST }: Config): boolean => ['0.0.0.0', '::'].includes(WEB_HOST);

function hostOf(config: Config): string {
  if (listensEverywhere(config)) return '127.0.0.1';
  return isIPv6(config.WEB_HOST) ? `[${config.WEB_HOST}]` : config.WEB_HOST;
}
