import * as z from 'zod';
import { workerStatusSchema } from '../../../attempt/worker-status.ts';
import { message } from './common.ts';

export const systemSchema = z.object({
  downloadDir: z.string(),
  disk: z
    .object({ freeBytes: z.number(), totalBytes: z.number(), minFreeBytes: z.number() })
    .nullable()
    .describe('Of the download folder. Null when it is missing or does not answer'),
  defaultQuality: z.int().describe('0 is the best'),
  checkSeconds: z.number().describe('The time between checks of a subscription that has no interval of its own'),
});

export const workersSchema = z.object({ workers: z.array(workerStatusSchema) });

export const findingsSchema = z.object({
  findings: z.array(
    z.object({
      check: z.string(),
      status: z.enum(['ok', 'warn', 'fail']),
      detail: z.string(),
      remedy: z.string().optional(),
    }),
  ),
});

export const updateSchema = z.object({ changed: z.boolean(), version: z.string(), message });

export const noticesSchema = z.object({
  notices: z
    .array(z.object({ id: z.int(), at: z.number(), type: z.string(), isOngoing: z.boolean(), message }))
    .describe('Oldest first'),
});

export const membersSchema = z.object({
  members: z.array(
    z.object({
      name: z.string().describe("An account's name, or a proxy's address"),
      state: z.enum(['active', 'resting', 'banned']),
      until: z.number().optional(),
      sites: z.array(z.string()),
      successes: z.int(),
      failures: z.int(),
      summary: z.string().describe('Its state in words'),
      record: z.array(z.string()).describe('Its sites and its use in words'),
    }),
  ),
});

export const tokensSchema = z.object({
  tokens: z.array(z.object({ name: z.string(), createdAt: z.number(), usedAt: z.number().nullable() })),
});

export const newTokenSchema = z.object({ name: z.string(), token: z.string().describe('Shown this once') });

export const sessionsSchema = z.object({
  sessions: z.array(
    z.object({
      id: z.int(),
      name: z.string().describe('The browser'),
      createdAt: z.number(),
      usedAt: z.number().nullable(),
      isCurrent: z.boolean(),
    }),
  ),
});
