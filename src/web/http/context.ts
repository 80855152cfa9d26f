import type { HttpBindings } from '@hono/node-server';
import type { Context, Hono } from 'hono';
import { listensEverywhere } from '../../access/address.ts';
import type { Key } from '../../access/key.ts';
import { pageAddress } from '../../actions/access/sessions.ts';
import type { CoreHandle } from '../../core-handle.ts';

export interface Env {
  Bindings: HttpBindings;
  Variables: {
    /** The session or token of the request, once the guard has let it in. */
    key: Key;
  };
}

export type App = Hono<Env>;
export type RequestContext = Context<Env>;

/** The base of absolute addresses in an answer. On every interface, only the request tells which one can be reached. */
export function baseAddress(core: CoreHandle, context: RequestContext): string {
  const isUnknown = !core.config.PUBLIC_URL && listensEverywhere(core.config);
  return isUnknown ? new URL(context.req.url).origin : pageAddress(core);
}
