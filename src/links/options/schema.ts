import { z } from 'zod';
import { shapeOf } from './option.ts';
import { LINK_OPTION_TABLE } from './table.ts';

export const modeSchema = z.object(shapeOf(LINK_OPTION_TABLE, z)).partial();
