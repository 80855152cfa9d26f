import * as z from 'zod';
import { countSchema, message, nextCursor } from './common.ts';
import { taskFields } from './tasks.ts';

const address = z.string().describe("Relative to the page's address");

export const itemSchema = z
  .object({
    ...taskFields,
    uploader: z.string().nullable(),
    uploadDate: z.string().nullable(),
    duration: z.number().nullable(),
    height: z.number().nullable().describe('Of its picture, in pixels'),
    description: z.string().nullable(),
    subscription: z.int().nullable(),
    pinned: z.boolean(),
    site: z.string(),
    bytes: z.number(),
    finishedAt: z.number(),
    remote: z.boolean().describe("Its files are on a worker's disk, and cannot be served"),
    thumbnail: address.nullable(),
    downloads: z
      .array(z.object({ name: z.string(), role: z.string(), type: z.string(), bytes: z.number(), url: address }))
      .describe('Its files. The first is the video or the audio'),
    subtitles: z.array(z.object({ language: z.string(), url: address })).describe('As WebVTT'),
  })
  .meta({ id: 'Item' });

export const itemPageSchema = z.object({ items: z.array(itemSchema), next: nextCursor });

export const pinnedSchema = itemSchema.extend({ message });

export const deletedSchema = countSchema.extend({ inTrash: z.boolean().describe('Whether it can be restored') });

const trashedSchema = z.object({
  id: z.int().describe("The item's"),
  title: z.string().nullable(),
  files: z.array(z.string()).describe('The paths that its files had'),
  reason: z.enum(['retention', 'delete', 'upgrade']),
  deletedAt: z.number(),
  expiresAt: z.number(),
  number: z.int().describe('Its place in the order of deletion'),
  bytes: z.number(),
  summary: z.string(),
});

export const trashPageSchema = z.object({ items: z.array(trashedSchema), next: nextCursor });
