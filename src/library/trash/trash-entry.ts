import * as z from 'zod';
import { hidePasswords } from '../../utils/redact.ts';

const trashedFileSchema = z.object({
  /** Where it was, relative to DOWNLOAD_DIR. */
  path: z.string(),
  bytes: z.number(),
  modifiedAt: z.number(),
  /** The path that a restore has chosen for it, which is stored before the file moves. */
  restoredTo: z.string().optional(),
});

/** For the files that an upgrade has replaced. */
const upgradeSchema = z.object({
  itemId: z.int(),
  /** The item's new files, in the order of the old ones. Each was placed at `path`, and is to be at `renameTo`. */
  successors: z.array(trashedFileSchema.extend({ renameTo: z.string() })),
});

/** All that brings a deleted item back. Its folder has a copy, for a database that is restored from an older backup. */
const trashEntrySchema = z.object({
  /** The item's. The files that an upgrade has replaced get an id of their own. */
  id: z.int(),
  title: z.string().nullable(),
  reason: z.enum(['retention', 'delete', 'upgrade']),
  deletedAt: z.number(),
  steadyDeletedAt: z.number(),
  /** The video or the audio comes first, if it was still there. */
  files: z.array(trashedFileSchema),
  /** The files of its show, which leave with the last episode. */
  showFiles: z.array(trashedFileSchema),
  row: z.record(z.string(), z.union([z.string(), z.number(), z.null()])),
  requests: z.array(z.object({ subscriptionId: z.int(), entryTaskId: z.int() })),
  upgrade: upgradeSchema.optional(),
});

export type TrashedFile = z.infer<typeof trashedFileSchema>;
export type TrashEntry = z.infer<typeof trashEntrySchema>;

export interface StoredEntry extends TrashEntry {
  /** Its place in the order of deletion, and the name of its folder. */
  number: number;
  state: 'entering' | 'kept' | 'restoring';
}

export const allFilesOf = ({ files, showFiles }: TrashEntry): TrashedFile[] => [...files, ...showFiles];

/** Others may be able to read the download folder, so a link's password is left out. */
export const toNote = (entry: TrashEntry): string =>
  JSON.stringify(trashEntrySchema.parse(entry), (_, value) =>
    typeof value === 'string' ? hidePasswords(value) : value,
  );

/** Undefined for a note that a crash has left missing or torn. */
export function fromNote(note: string | undefined): TrashEntry | undefined {
  try {
    return trashEntrySchema.parse(JSON.parse(note ?? ''));
  } catch {
    return undefined;
  }
}
