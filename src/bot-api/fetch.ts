import { Readable } from 'node:stream';
import fetch, { type RequestInit, type Response } from 'node-fetch';
import * as z from 'zod';
import { codeOf, messageOf } from '../utils/errors.ts';
import { redact } from '../utils/redact.ts';
import { GatewayError, UnsentError } from './failures.ts';

const answerSchema = z.looseObject({ ok: z.boolean() });

/** The `fetch` for grammY, whose own drops the HTTP status and cannot tell how far a failed upload had got. */
export async function fetchAnswer(url: string, request: RequestInit): Promise<Pick<Response, 'json'>> {
  const response = await fetch(url, request).catch((error) => {
    const isUnsent = request.body instanceof Readable && !request.body.readableEnded;
    throw isUnsent ? new UnsentError(codeOf(error) || redact(messageOf(error))) : error;
  });
  const answer = answerSchema.safeParse(parseJson(await response.text())).data;
  if (!answer) throw new GatewayError(response.status, Number(response.headers.get('retry-after')) || undefined);
  return { json: async () => answer };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
