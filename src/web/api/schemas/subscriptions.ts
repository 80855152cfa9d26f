import * as z from 'zod';
import { modeSchema } from '../../../links/options/schema.ts';
import { changesSchema, subscriptionOptionsSchema } from '../../../subscriptions/options/options.ts';
import { linkInput, message, modeInput, nextCursor } from './common.ts';

const subscriptionFields = {
  id: z.int(),
  url: z.string(),
  title: z.string().nullable(),
  mode: z.string(),
  paused: z.boolean(),
  checkedAt: z.number().nullable(),
  nextCheckAt: z.number(),
  error: z.string().nullable().describe('Why the last check failed'),
  choices: subscriptionOptionsSchema.extend({ mode: modeSchema }).describe('Can be changed and sent back as an edit'),
  limitWaitsBecause: z.string().nullable().describe('Why its limit deletes nothing until it is pruned'),
};

export const subscriptionSchema = z.object(subscriptionFields).meta({ id: 'Subscription' });

export const subscriptionPageSchema = z.object({ subscriptions: z.array(subscriptionSchema), next: nextCursor });

export const editSchema = changesSchema.extend({ mode: modeInput.optional() });

export const newSubscriptionSchema = editSchema.extend({ url: linkInput });

export const checkedSchema = z
  .object({
    ...subscriptionFields,
    queued: z.int(),
    backlog: z.int(),
    waiting: z.int(),
    skipped: z.int(),
    warnings: z.array(z.string()),
    message,
  })
  .meta({ id: 'CheckedSubscription' });

export const skippedPageSchema = z.object({
  entries: z.array(
    z.object({
      url: z.string(),
      title: z.string().nullable(),
      status: z.enum(['skipped', 'failed']),
      reason: z.string(),
      willRetry: z.boolean(),
    }),
  ),
  next: nextCursor,
});

export const importedSchema = z.object({ added: z.int(), duplicates: z.int(), invalid: z.int(), message });

export const feedSchema = z.object({ url: z.string() });
