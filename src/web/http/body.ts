import type * as z from 'zod';
import { formatBytes } from '../../utils/format.ts';
import type { RequestContext } from './context.ts';
import { HttpError } from './errors.ts';
import { MAX_JSON_BYTES } from './limits.ts';

/**
 * Refuses a body that is too large by its stated length, or else as soon as it passes the limit. Hono's body-limit only
 * checks, so the body would still be read here, and one with no stated length would be copied once more.
 */
export async function readBody({ req, env }: RequestContext, maxBytes: number): Promise<Buffer> {
  const tooLarge = new HttpError('too_large', `The request is too large: it can have ${formatBytes(maxBytes)}.`);
  if (Number(req.header('content-length')) > maxBytes) throw tooLarge;
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of env.incoming.iterator({ destroyOnReturn: false })) {
      bytes += chunk.length;
      if (bytes > maxBytes) break;
      chunks.push(chunk);
    }
  } catch {
    throw new HttpError('invalid', 'The request ended before its body did.');
  }
  if (bytes > maxBytes) throw tooLarge;
  return Buffer.concat(chunks);
}

/** Reads JSON whatever the content type says. An empty body is an empty object. */
export async function readJson<Schema extends z.ZodType>(
  context: RequestContext,
  schema: Schema,
): Promise<z.output<Schema>> {
  const text = new TextDecoder().decode(await readBody(context, MAX_JSON_BYTES));
  return validate(schema, text.trim() === '' ? {} : parseJson(text));
}

export function validate<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues
    .slice(0, 5)
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message));
  throw new HttpError('invalid', `${problems.join('; ').slice(0, 1000)}.`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new HttpError('invalid', 'The body is not valid JSON.');
  }
}
