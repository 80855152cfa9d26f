import { basename } from 'node:path';
import { webAddress } from '../../access/address.ts';
import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { Item } from '../../library/item.ts';
import { UserError } from '../../utils/errors.ts';
import { DAY } from '../../utils/time/spans.ts';
import { requireItem } from '../library/items.ts';
import type { ExpiringLink } from './sessions.ts';

export const DOWNLOAD_LINK_SECONDS = DAY;

/** A link that opens one file of an item, and nothing else, without signing in. */
export function createDownloadLink(handle: CoreHandle, id: number, fileIndex = 0): ExpiringLink {
  const core = coreOf(handle);
  const item = requireItem(core, id);
  if (item.remote)
    throw new UserError(`The files of item ${item.id} are on ${item.worker}, so no link leads to them.`, 'refused');
  const file = item.files[fileIndex];
  if (!file) throw new UserError(`Item ${item.id} has no file ${fileIndex}.`, 'refused');
  const expiresAt = core.clock() + DOWNLOAD_LINK_SECONDS;
  const secret = core.keys.add({ kind: 'download', itemId: item.id, fileIndex, expiresAt });
  const extension = /\.[a-z\d]{1,5}$/i.exec(basename(file.path))?.[0] ?? '';
  return { url: `${webAddress(core)}/download/${secret}/${item.id}${extension}`, expiresAt };
}

/** For a file that chat cannot carry. Undefined unless this service serves it at an address that others can reach. */
export function offerDownloadLink(handle: CoreHandle, id: number, path: string): ExpiringLink | undefined {
  const core = coreOf(handle);
  if (!core.config.PUBLIC_URL || !core.config.WEB_PORT) return undefined;
  const item = core.items.get(id) ?? core.items.get(core.tasks.get(id)?.duplicateOf ?? id);
  const fileIndex = item?.files.findIndex((file) => file.path === path) ?? -1;
  return item && !item.remote && fileIndex >= 0 ? createDownloadLink(core, item.id, fileIndex) : undefined;
}

/** Undefined when the link has expired or its item has been deleted. */
export function openDownloadLink(handle: CoreHandle, secret: string): { item: Item; fileIndex: number } | undefined {
  const core = coreOf(handle);
  const key = core.keys.find('download', secret);
  const item = key?.itemId ? core.items.get(key.itemId) : undefined;
  return item && { item, fileIndex: key?.fileIndex ?? 0 };
}
