import * as z from 'zod';
import { progressSchema } from '../../../attempt/executor.ts';
import { FAILURE_CLASSES } from '../../../attempt/failure-classes.ts';
import { STATUSES } from '../../../queue/tasks/task.ts';
import { countSchema, flagText, message, nextCursor } from './common.ts';

export const statusName = z.enum(STATUSES);
export const failureClass = z.enum(FAILURE_CLASSES);

/** The fields that the terminal's JSON has too. */
export const taskFields = {
  id: z.int(),
  url: z.string(),
  status: statusName,
  attempts: z.int(),
  title: z.string().nullable(),
  files: z.array(z.string()).describe('Paths on the server'),
  error: z.object({ class: failureClass, message: z.string() }).nullable(),
  worker: z.string().nullable(),
  mode: z.string(),
  kind: z.enum(['video', 'live', 'collection', 'skipped']),
  warnings: z.array(z.string()),
  upgradeOf: z.int().optional().describe('The item whose file it is to replace by a better one'),
  duplicateOf: z.int().nullable(),
};

export const taskSchema = z
  .object({
    ...taskFields,
    site: z.string(),
    addedAt: z.number(),
    updatedAt: z.number(),
    subscription: z.int().nullable(),
    progress: progressSchema.nullable(),
    wait: z.string().nullable().describe('Why a pending task waits, when that is more than its place in line'),
    remedy: z.string().nullable().describe('What to do about a failed task'),
    canKeepPartial: z.boolean().describe('A retry with `partial` would keep the part that arrived'),
    hasUnplacedFile: z.boolean().describe('Its download is finished, and a retry would place it'),
  })
  .meta({ id: 'Task' });

export const taskPageSchema = z.object({ tasks: z.array(taskSchema), next: nextCursor });

export const taskLogSchema = z.object({ task: taskSchema, attempts: z.array(z.string()).describe('Oldest first') });

export const failuresSchema = z.object({
  failures: z.array(
    z.object({
      class: failureClass,
      count: z.int(),
      cause: z.string(),
      remedy: z.string(),
      examples: z.array(taskSchema).describe('The newest few'),
    }),
  ),
});

const counts = z.record(statusName, z.int());

export const statusSchema = z
  .object({
    paused: z.boolean(),
    pausedByAdmin: z.boolean(),
    reasons: z.array(z.string()).describe('Why the queue is paused, as clauses'),
    counts,
    holds: z.array(z.object({ site: z.string(), reason: z.string().nullable(), until: z.number(), message })),
    active: z.array(taskSchema),
    hoursWait: z
      .object({ count: z.int(), opensAt: z.number(), message })
      .nullable()
      .describe('What waits for DOWNLOAD_HOURS'),
    budgetWaits: z
      .array(z.object({ site: z.string(), opensAt: z.number(), message }))
      .describe('The sites on which tasks wait for the hourly budget of SITE_LIMITS'),
    trash: z.object({ count: z.int(), bytes: z.number(), days: z.number().describe('TRASH_DAYS') }),
    unsent: z
      .array(z.object({ count: z.int(), id: z.int().describe('The oldest item'), reason: z.string(), message }))
      .describe('The files that wait to be sent to chats, by reason'),
    warning: z.string().nullable().describe('Why a fleet can run nothing'),
  })
  .meta({ id: 'Status' });

const receiptCounts = z.object({ queued: z.int(), duplicates: z.int(), invalid: z.int() });

export const receiptDetailsSchema = z.object({
  batch: z.int(),
  notes: z.array(z.string()).describe('The first invalid links with their reasons, and other remarks'),
  firstDuplicates: z.array(taskSchema),
  ignored: z
    .array(z.object({ text: z.string(), phrase: z.string(), mode: z.string() }))
    .describe('Words that were not obeyed, each with its phrase and the mode that obeying it would give'),
});

export const receiptSchema = receiptCounts.extend({ details: receiptDetailsSchema.optional() }).meta({ id: 'Receipt' });

export const batchSchema = z.object({ id: z.int(), label: z.string().nullable(), counts, receipt: receiptCounts });

export const formatsSchema = z.object({
  title: z.string(),
  qualities: z.array(z.object({ quality: z.number(), bytes: z.number().optional() })),
  audioBytes: z.number().optional(),
  subtitles: z.array(z.string()),
  automaticSubtitles: z.array(z.string()),
});

export const clearQuery = z.object({
  unplaced: flagText.describe('Also the tasks whose finished download could not be placed. That deletes those files'),
});

export const clearedSchema = z
  .object({
    ...countSchema.shape,
    failed: z.int().describe('How many of `count` had failed'),
    cancelled: z.int().describe('How many of `count` had been cancelled'),
    discarded: z.int().describe('How many unplaced files are deleted'),
    kept: z.array(z.int()).describe('The tasks that stay because of an unplaced file'),
  })
  .meta({ id: 'Cleared' });
