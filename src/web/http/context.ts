import type { HttpBindings } from '@hono/node-server';
import type { Context, Hono } from 'hono';
import { listensEverywhere, webAddress } from '../../access/address.ts';
import type { Key } from '../../access/key.ts';
import type { Core } from '../../core.ts';
import type { Service } from '../../service/management.ts';
import type { ArtworkCache } from '../files/artwork-cache.ts';
import type { Slots } from './limits.ts';

export interface Env {
  Bindings: HttpBindings;
  Variables: {
    /** The session or token of the request, once the guard has let it in. */
    key: Key;
  };
}

export type App = Hono<Env>;
export type RequestContext = Context<Env>;

/** What routes work with. */
export interface Web extends Service {
  signal: AbortSignal;
  artwork: ArtworkCache;
  slots: Record<'files' | 'events' | 'uploads', Slots>;
}

/** The base of absolute addresses in an answer. On every interface, only the request tells which one can be reached. */
export function baseAddress(core: Core, context: RequestContext): string {
  const isUnknown = !core.config.PUBLIC_URL && listensEverywhere(core.config);
  return isUnknown ? new URL(context.req.url).origin : webAddress(core);
}
