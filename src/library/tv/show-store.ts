import { dirname, resolve } from 'node:path';
import type { Episode, EpisodeRequest } from '../../attempt/episode.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import type { Database } from '../../database/database.ts';
import { toStoredPath } from '../item-files.ts';
import { foldText } from '../search-terms.ts';
import { freeEpisode, seasonOf } from './numbering.ts';

/** The shows of the `tv` preset: their folders, their episodes' numbers, and their own files. */
export class ShowStore {
  constructor(
    private readonly db: Database,
    private readonly downloadDir: string,
  ) {}

  /** Gives the video of a task or an item its number. Asking again gives the same one. */
  numberEpisode(id: number, { showKey, folder: wantedFolder, archiveId, part, order }: EpisodeRequest): Episode {
    return this.db.durably(() => {
      const folder = this.folderOf(showKey, wantedFolder);
      const videoKey = `${archiveId ?? this.linkKeyOf(id)} ${part}`;
      const sql = 'SELECT season, episode FROM episodes WHERE show_key = ? AND video_key = ?';
      const known = this.db.get<Omit<Episode, 'folder'>>(sql, showKey, videoKey);
      if (known) return { folder, ...known };
      const season = seasonOf(order);
      const episode = freeEpisode(order, this.takenIn(showKey, season));
      this.db.run('INSERT INTO episodes VALUES (?, ?, ?, ?)', showKey, videoKey, season, episode);
      return { folder, season, episode };
    });
  }

  addFiles(files: Pick<PlacedFile, 'path' | 'bytes'>[]): void {
    for (const { path, bytes } of files)
      this.db.run('INSERT OR REPLACE INTO show_files VALUES (?, ?)', toStoredPath(path, this.downloadDir), bytes);
  }

  /** The files that autodl wrote for a show directly into this folder. */
  filesIn(folder: string): Pick<PlacedFile, 'path' | 'bytes'>[] {
    // '0' follows '/' in the order of characters.
    const sql = `SELECT path, bytes FROM show_files WHERE path > @folder || '/' AND path < @folder || '0'`;
    const rows = this.db.all<{ path: string; bytes: number }>(sql, { folder: toStoredPath(folder, this.downloadDir) });
    const files = rows.map(({ path, bytes }) => ({ path: resolve(this.downloadDir, path), bytes }));
    return files.filter(({ path }) => dirname(path) === folder);
  }

  forgetFile(path: string): void {
    this.db.run('DELETE FROM show_files WHERE path = ?', toStoredPath(path, this.downloadDir));
  }

  /** Two channels of one name get a folder each, also on a disk that ignores letter case. */
  private folderOf(showKey: string, wanted: string): string {
    const known = this.db.get<{ folder: string }>('SELECT folder FROM shows WHERE key = ?', showKey);
    if (known) return known.folder;
    for (let number = 1; ; number++) {
      const folder = number === 1 ? wanted : `${wanted} (${number})`;
      const wasAdded = this.db.run('INSERT OR IGNORE INTO shows VALUES (?, ?, ?)', showKey, folder, foldText(folder));
      if (wasAdded) return folder;
    }
  }

  private takenIn(showKey: string, season: number): Set<number> {
    const sql = 'SELECT episode FROM episodes WHERE show_key = ? AND season = ?';
    return new Set(this.db.all<{ episode: number }>(sql, showKey, season).map(({ episode }) => episode));
  }

  private linkKeyOf(id: number): string {
    const sql = `SELECT url_hash || entry_key AS key FROM items WHERE id = @id UNION ALL SELECT url_hash || part FROM tasks WHERE id = @id`;
    return this.db.get<{ key: string }>(sql, { id })?.key ?? String(id);
  }
}
