import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { DEFAULT_WEB_PORT } from '../access/address.ts';
import { pageAddress, rememberWebAddress } from '../actions/access/sessions.ts';
import type { Service } from '../service/management.ts';
import { listen } from '../utils/listen.ts';
import { aborted } from '../utils/time.ts';
import { createApp } from './app.ts';
import { MAX_CONNECTIONS } from './http/limits.ts';

/** Serves the page until the signal fires. Throws when the port cannot be opened. */
export async function serveWeb(service: Service, signal: AbortSignal, onListening?: () => void): Promise<void> {
  const { core, log, writes } = service;
  const { WEB_PORT, WEB_HOST } = core.config;
  // The adapter would otherwise replace Request and Response for the whole process.
  const server = createServer(getRequestListener(createApp(service, signal).fetch, { overrideGlobalObjects: false }));
  server.maxConnections = MAX_CONNECTIONS;
  await listen(server, 'WEB_PORT', WEB_PORT ?? DEFAULT_WEB_PORT, WEB_HOST);
  try {
    writes.tryOnce(() => rememberWebAddress(core));
    log.info(`The page is at ${pageAddress(core)}/ and "autodl web login" prints a link that signs you in`);
    onListening?.();
    await aborted(signal);
  } finally {
    server.close().closeAllConnections();
  }
}
