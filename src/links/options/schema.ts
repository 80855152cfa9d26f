import * as z from 'zod';
import { shapeOf, type Zod } from './option.ts';
import { LINK_OPTION_TABLE } from './table.ts';

/** Passing `z` itself would keep all of zod in the bundle, with its 60 languages, and slow every start. */
export const ZOD: Zod = {
  array: z.array,
  boolean: z.boolean,
  enum: z.enum,
  int: z.int,
  iso: z.iso,
  number: z.number,
  string: z.string,
  tuple: z.tuple,
};

export const modeSchema = z.object(shapeOf(LINK_OPTION_TABLE, ZOD)).partial();
