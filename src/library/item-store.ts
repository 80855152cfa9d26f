import { resolve } from 'node:path';
import type { PlaylistPosition } from '../attempt/attempt.ts';
import type { Details, PlacedFile } from '../attempt/outcome.ts';
import type { Database, Parameter, StoredRow } from '../database/database.ts';
import type { Identity } from '../links/identity.ts';
import { fileSizeNow } from '../utils/disk/file-size-now.ts';
import { AnnouncementStore } from './announcements/announcement-store.ts';
import { CopyStore } from './copy-store.ts';
import { FolderStore } from './folder-store.ts';
import type { Item } from './item.ts';
import { locateFiles, sizeOf, toStoredFiles, toStoredPath } from './item-files.ts';
import { OwedStore } from './owed-store.ts';
import { RequestStore } from './request-store.ts';
import { foldText, indexTerms, matchQuery } from './search-terms.ts';
import { TrashStore } from './trash/trash-store.ts';
import { ShowStore } from './tv/show-store.ts';
import { UpgradeStore } from './upgrades/upgrade-store.ts';

/** What an item is made of, beside the columns of its completed task. */
export interface NewItem {
  taskId: number;
  title: string | null;
  files: PlacedFile[];
  details?: Details;
  /** The download folder that holds the files, when that is not the current one. */
  downloadDir?: string;
}

export interface ItemSearch {
  /** Each must stand somewhere in the title or the uploader. */
  words: string[];
  limit: number;
  /** Only items with a lower id, for the next page. */
  before?: number;
  /** Only the items of this subscription. */
  subscriptionId?: number;
}

type ItemRow = Omit<Item, 'files' | 'position' | 'warnings' | 'remote' | 'pinned' | 'picture'> &
  Record<'width' | 'height', number | null> &
  Record<'files' | 'position' | 'warnings' | 'downloadDir', string> &
  Record<'remote' | 'pinned', number>;

const COLUMNS = `items.id, url, site, site_id AS siteId, mode, variant, entry_key AS entryKey, position, kind, title, uploader,
  upload_date AS uploadDate, duration, description, files, download_dir AS downloadDir, bytes, remote, worker, attempts,
  warnings, subscription_id AS subscriptionId, pinned, finished_at AS finishedAt, width, height, withheld`;

const SAME_MAIN_PATH = 'main_path = (SELECT main_path FROM items WHERE id = @id) AND id <> @id';
const TASK_IS_CLEARED = 'NOT EXISTS (SELECT 1 FROM tasks WHERE tasks.id = items.id)';
// No task stands for an item in the variant that it has been upgraded to.
const KNOWN_BY_NO_TASK = `(variant = @variant AND ${TASK_IS_CLEARED} OR upgraded_variant = @variant)`;

// Reading this many titles is quicker than walking a large library's index for a common word.
const MAX_SCANNED_ITEMS = 5000;

// The plus sign makes SQLite walk the full-text index once, instead of asking it about each item.
const IN_SUBSCRIPTION = 'AND +item_search.rowid IN (SELECT id FROM items WHERE subscription_id = @subscriptionId)';

/** Finished downloads. */
export class ItemStore {
  readonly requests: RequestStore;
  readonly owed: OwedStore;
  readonly trash: TrashStore;
  readonly folders: FolderStore;
  readonly copies: CopyStore;
  readonly shows: ShowStore;
  readonly upgrades: UpgradeStore;
  readonly announcements: AnnouncementStore;

  constructor(
    private readonly db: Database,
    private readonly downloadDir: string,
  ) {
    this.requests = new RequestStore(db);
    this.owed = new OwedStore(db);
    this.trash = new TrashStore(db);
    this.folders = new FolderStore(db, downloadDir);
    this.copies = new CopyStore(db);
    this.shows = new ShowStore(db, downloadDir);
    this.upgrades = new UpgradeStore(db);
    this.announcements = new AnnouncementStore(db);
  }

  get(id: number): Item | undefined {
    return this.select('WHERE id = ?', id)[0];
  }

  filesOf(id: number): PlacedFile[] | undefined {
    const row = this.db.get<Pick<ItemRow, 'files' | 'downloadDir'>>(
      'SELECT files, download_dir AS downloadDir FROM items WHERE id = ?',
      id,
    );
    return row && this.locate(row);
  }

  add(...newItems: NewItem[]): void {
    const added = newItems.filter((item) => this.insert(item));
    // Each insert into `items` makes the full-text index write out what it has buffered, so the index comes last.
    for (const { taskId, title, files, details } of added)
      this.index(taskId, { title, uploader: details?.uploader ?? null, files });
  }

  /** False when the item is there already. */
  private insert({ taskId, files, details = {}, downloadDir = this.downloadDir }: NewItem): boolean {
    const stored = toStoredFiles(files, downloadDir);
    const mainPath = stored[0]?.path ?? '';
    const addedRows = this.db.run(
      `INSERT OR IGNORE INTO items (id, url, url_hash, video_id, archive_id, variant, entry_key, site, mode, kind,
         subscription_id, finished_at, title, uploader, upload_date, duration, site_id, bytes, download_dir, main_path,
         files, remote, worker, attempts, warnings, position, description, width, height, withheld)
       SELECT id, url, url_hash, video_id, archive_id, variant, part, site, mode, kind,
         subscription_id, coalesce(updated_at, 0), title, @uploader, @uploadDate, @duration,
         coalesce(@siteId, substr(archive_id, instr(archive_id, ' ') + 1)), @bytes, @downloadDir, @mainPath,
         @files, remote, worker, coalesce(attempts, 0), coalesce(warnings, '[]'), coalesce(place, '{}'), @description,
         @width, @height, @withheld
       FROM tasks WHERE id = @taskId`,
      {
        taskId,
        uploader: details.uploader,
        uploadDate: details.uploadDate,
        duration: details.duration,
        description: details.description,
        width: details.picture?.width,
        height: details.picture?.height,
        withheld: details.withheld?.quality,
        siteId: details.id,
        bytes: sizeOf(files),
        downloadDir,
        mainPath,
        files: JSON.stringify(stored),
      },
    );
    return addedRows > 0;
  }

  /** What `putBack` needs to make the item again. */
  stored(id: number): StoredRow | undefined {
    return this.db.get('SELECT * FROM items WHERE id = ?', id);
  }

  putBack(row: StoredRow): void {
    const wasAdded = this.db.insertStored('items', row);
    const item = wasAdded ? this.get(Number(row.id)) : undefined;
    if (item) this.index(item.id, item);
  }

  sharesMainPath(id: number): boolean {
    return !!this.db.get(`SELECT 1 FROM items WHERE ${SAME_MAIN_PATH}`, { id });
  }

  /** Other items that name this one's main file as theirs. */
  sharingMainFile({ id, files, remote, worker }: Item): Item[] {
    const others = this.select(`WHERE ${SAME_MAIN_PATH}`, { id });
    const isSameDisk = (other: Item): boolean => (remote ? other.worker === worker : !other.remote);
    return others.filter((other) => isSameDisk(other) && other.files[0]?.path === files[0]?.path);
  }

  isMainFile(path: string): boolean {
    return this.idWithMainFile(path) !== undefined;
  }

  /** The path is absolute, or relative to the download folder. */
  idWithMainFile(path: string): number | undefined {
    const stored = toStoredPath(resolve(this.downloadDir, path), this.downloadDir);
    return this.db.get<{ id: number }>('SELECT id FROM items WHERE main_path = ?', stored)?.id;
  }

  /** Whether an item has this file in any role. Unless it is a main file, that reads every item. */
  isFileOfAny(path: string): boolean {
    const quoted = JSON.stringify(toStoredPath(path, this.downloadDir));
    const sql = `SELECT 1 FROM items WHERE instr(files, @quoted)
      UNION ALL SELECT 1 FROM trash WHERE state <> 'kept' AND instr(entry, @quoted)`;
    return this.isMainFile(path) || !!this.db.get(sql, { quoted });
  }

  areAllThere(ids: number[]): boolean {
    const sql = 'SELECT 1 FROM json_each(?) WHERE NOT EXISTS (SELECT 1 FROM items WHERE items.id = value)';
    return !this.db.get(sql, JSON.stringify(ids));
  }

  addSidecars(id: number, sidecars: PlacedFile[]): void {
    const isReplaced = ({ path }: PlacedFile): boolean => sidecars.some((sidecar) => sidecar.path === path);
    this.setFiles(id, [...(this.filesOf(id) ?? []).filter((file) => !isReplaced(file)), ...sidecars]);
  }

  setFiles(id: number, files: PlacedFile[]): void {
    const stored = toStoredFiles(files, this.downloadDir);
    const sql = 'UPDATE items SET files = ?, bytes = ?, download_dir = ?, main_path = ? WHERE id = ?';
    this.db.run(sql, JSON.stringify(stored), sizeOf(files), this.downloadDir, stored[0]?.path, id);
  }

  setPinned(id: number, pinned: boolean): void {
    this.db.run('UPDATE items SET pinned = ? WHERE id = ?', Number(pinned), id);
  }

  remove(id: number): void {
    this.db.run('DELETE FROM items WHERE id = ?', id);
  }

  /** Newest first. */
  search({ words, limit, subscriptionId, before = Number.MAX_SAFE_INTEGER }: ItemSearch): Item[] {
    const folded = words.map(foldText);
    const query = matchQuery(folded);
    const isFiltered = subscriptionId !== undefined;
    const parameters = { query, before, limit, subscriptionId };
    if (query === '') {
      const filter = isFiltered ? 'AND subscription_id = @subscriptionId' : '';
      return this.select(`WHERE id < @before ${filter} ORDER BY id DESC LIMIT @limit`, parameters);
    }
    if (isFiltered && this.isSmallSubscription(subscriptionId))
      return this.searchTitles(folded, { before, limit, subscriptionId });
    const found: Item[] = [];
    // The index knows which runs of characters a text has, but not their order, so each candidate is checked.
    const candidates = this.db.iterate<ItemRow>(
      `SELECT ${COLUMNS} FROM item_search CROSS JOIN items ON items.id = item_search.rowid
       WHERE item_search MATCH @query AND item_search.rowid < @before ${isFiltered ? IN_SUBSCRIPTION : ''}
       ORDER BY item_search.rowid DESC`,
      parameters,
    );
    for (const row of candidates) {
      const item = this.toItem(row);
      const text = searchText(item);
      if (folded.every((word) => text.includes(word))) found.push(item);
      if (found.length >= limit) break;
    }
    return found;
  }

  /** Items for the same link or video in the same mode whose tasks have been cleared, newest first. */
  clearedForLink({ hash, videoId }: Identity, variant: string, entryKey: string): Item[] {
    const lookup = videoId
      ? 'INDEXED BY items_by_video WHERE video_id = @key'
      : 'INDEXED BY items_by_hash WHERE url_hash = @key';
    return this.select(`${lookup} AND entry_key = @entryKey AND ${KNOWN_BY_NO_TASK} ORDER BY id DESC`, {
      key: videoId ?? hash,
      variant,
      entryKey,
    });
  }

  clearedForVideo(archiveId: string, variant: string): Item[] {
    return this.select(
      `INDEXED BY items_by_archive WHERE archive_id = @archiveId AND ${KNOWN_BY_NO_TASK} ORDER BY id`,
      { archiveId, variant },
    );
  }

  /** The duplicates of a batch whose tasks had been cleared when it was made. */
  inBatch(batch: number, limit = -1, after = 0): Item[] {
    return this.select(
      'JOIN batch_items ON item_id = items.id WHERE batch_id = ? AND NOT replaces_task AND item_id > ? ORDER BY item_id LIMIT ?',
      batch,
      after,
      limit,
    );
  }

  private index(id: number, item: Pick<Item, 'title' | 'uploader' | 'files'>): void {
    this.db.run('INSERT INTO item_search (rowid, terms) VALUES (?, ?)', id, indexTerms(searchText(item)));
  }

  private isSmallSubscription(id: number): boolean {
    return !this.db.get('SELECT 1 FROM items WHERE subscription_id = ? LIMIT 1 OFFSET ?', id, MAX_SCANNED_ITEMS);
  }

  private searchTitles(folded: string[], { before, limit, subscriptionId }: Omit<ItemSearch, 'words'>): Item[] {
    const rows = this.db.all<Pick<Item, 'id' | 'title' | 'uploader'>>(
      'SELECT id, title, uploader FROM items WHERE subscription_id = ? AND id < ? ORDER BY id DESC',
      subscriptionId,
      before,
    );
    const matching = rows.filter((row) => {
      const text = searchText({ ...row, files: [] });
      return folded.every((word) => text.includes(word));
    });
    return matching.slice(0, limit).flatMap(({ id }) => this.get(id) ?? []);
  }

  private select(rest: string, ...parameters: Parameter[]): Item[] {
    return this.db.all<ItemRow>(`SELECT ${COLUMNS} FROM items ${rest}`, ...parameters).map((row) => this.toItem(row));
  }

  private toItem({ downloadDir, width, height, ...row }: ItemRow): Item {
    const files = this.locate({ files: row.files, downloadDir });
    const [main] = files;
    // The worker's disk may be a share that was not mounted here yet when the item was recorded.
    const remote = !!row.remote && !(main && fileSizeNow(main.path) === main.bytes);
    return {
      ...row,
      files,
      position: JSON.parse(row.position) as PlaylistPosition,
      warnings: JSON.parse(row.warnings) as string[],
      remote,
      pinned: !!row.pinned,
      picture: width && height ? { width, height } : null,
    };
  }

  private locate({ files, downloadDir }: Pick<ItemRow, 'files' | 'downloadDir'>): PlacedFile[] {
    return locateFiles({ downloadDir, files: JSON.parse(files) as PlacedFile[] }, this.downloadDir);
  }
}

/** A download of autodl_enhanced has no title, and is found by its path. */
const searchText = ({ title, uploader, files }: Pick<Item, 'title' | 'uploader' | 'files'>): string =>
  foldText(`${title ?? files[0]?.path ?? ''}\n${uploader ?? ''}`);
