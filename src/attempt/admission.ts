import * as z from 'zod';

/** An item that holds the wanted video in another folder, or under another name. */
const copySourceSchema = z.object({ itemId: z.int(), path: z.string(), bytes: z.number() });

/** Whether to fetch a video. With a source, it is fetched only when the worker does not see that file. */
export const admissionSchema = z.union([z.boolean(), copySourceSchema]);

export type CopySource = z.infer<typeof copySourceSchema>;
export type Admission = z.infer<typeof admissionSchema>;
