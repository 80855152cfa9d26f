import * as z from 'zod';
import { modeSchema } from '../../../links/options/schema.ts';
import { type ErrorCode, STATUS_OF } from '../../http/errors.ts';

const MAX_PAGE_SIZE = 500;

export const errorSchema = z
  .object({
    error: z.string().describe('A sentence that names the cause'),
    code: z.enum(Object.keys(STATUS_OF) as ErrorCode[]),
  })
  .meta({ id: 'Error' });

/** A number in a path or a query. */
export const idText = z.coerce.number().int().min(1);

/** A switch in a query. */
export const flagText = z.stringbool().optional();

export const idParams = z.object({ id: idText });

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(MAX_PAGE_SIZE).default(50),
  cursor: idText.optional().describe('The `next` of the page before'),
});

export const nextCursor = z.int().nullable().describe('The `cursor` of the next page, or null on the last');

export const message = z.string().describe('What happened, as a sentence');

export const countSchema = z.object({ count: z.int(), message }).meta({ id: 'Count' });

export const modeWordsText = z.string().max(4096).describe('Mode words, such as "720p subs:en"');

export const modeInput = z.union([modeWordsText, modeSchema.strict()]);

export const linkInput = z.string().trim().min(1).describe('One link');

export const expiringLinkSchema = z.object({ url: z.string(), expiresAt: z.number() }).meta({ id: 'ExpiringLink' });
