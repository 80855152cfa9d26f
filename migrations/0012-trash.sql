-- Items that have left the library and can come back. src/library/trash/trash-entry.ts describes `entry`.
CREATE TABLE trash (
  -- The order of deletion, which no clock can disturb.
  number INTEGER PRIMARY KEY,
  item_id INTEGER NOT NULL UNIQUE,
  -- 'entering' and 'restoring' while its files are on their way, else 'kept'.
  state TEXT NOT NULL,
  bytes INTEGER NOT NULL,
  -- The steady time of its deletion. See src/library/steady-clock.ts.
  deleted_at REAL NOT NULL,
  has_show_files INTEGER NOT NULL,
  entry TEXT NOT NULL
);
CREATE INDEX trash_by_age ON trash (deleted_at, bytes);
CREATE INDEX trash_unfinished ON trash (number) WHERE state <> 'kept';

-- A deletion that a crash interrupted in release 1.1.0 ends in the trash. Of its item, only the task may be left.
INSERT INTO trash (item_id, state, bytes, deleted_at, has_show_files, entry)
SELECT item_id, 'entering', size, unixepoch(), 0, json_object(
  'id', item_id, 'title', title, 'reason', 'retention', 'deletedAt', unixepoch(), 'steadyDeletedAt', unixepoch(),
  'files', json(pending.files), 'showFiles', json_array(), 'requests', json_array(),
  'row', json_object(
    'id', item_id, 'url', coalesce(url, ''), 'url_hash', coalesce(url_hash, ''), 'video_id', video_id,
    'archive_id', archive_id, 'variant', coalesce(variant, ''), 'entry_key', coalesce(part, ''), 'site', coalesce(site, ''),
    'mode', coalesce(mode, ''), 'kind', coalesce(kind, 'video'), 'subscription_id', subscription_id,
    'finished_at', coalesce(updated_at, 0), 'title', title, 'bytes', size, 'download_dir', '/',
    'main_path', pending.files ->> '$[0].path', 'files', '' || (
      SELECT json_group_array(json_object('path', value ->> 'path', 'role', iif(key, 'info', 'media'), 'bytes', value ->> 'bytes'))
      FROM json_each(pending.files)),
    'remote', 0, 'worker', worker, 'attempts', 1, 'warnings', '[]', 'position', coalesce(place, '{}')))
FROM (SELECT *, (SELECT sum(value ->> 'bytes') FROM json_each(files)) AS size FROM pending_deletions) AS pending
LEFT JOIN tasks ON tasks.id = item_id WHERE size IS NOT NULL;
DROP TABLE pending_deletions;

-- An item that came back from the trash takes no other item's place among those that a limit keeps.
ALTER TABLE items ADD COLUMN was_restored INTEGER NOT NULL DEFAULT 0;

-- The folders that autodl made, and so may remove. `path` is relative to DOWNLOAD_DIR.
CREATE TABLE made_folders (path TEXT PRIMARY KEY) WITHOUT ROWID;

-- The subscriptions whose limits delete nothing until an admin agrees, or until the steady time `until` if there is one.
CREATE TABLE limit_waits (
  subscription_id INTEGER PRIMARY KEY REFERENCES subscriptions ON DELETE CASCADE,
  cause TEXT NOT NULL,
  until REAL
);

-- Counts the checks of a subscription that found something, so that their order does not depend on the clock.
ALTER TABLE subscription_entries ADD COLUMN check_number INTEGER NOT NULL DEFAULT 0;
UPDATE subscription_entries SET check_number = numbered.number
FROM (SELECT id, dense_rank() OVER (PARTITION BY subscription_id ORDER BY seen_at) AS number FROM subscription_entries) AS numbered
WHERE numbered.id = subscription_entries.id;

-- Unsubscribing deletes nothing, so what the subscription had asked of others is from then on wanted by the user.
DROP TRIGGER retention_due_for_removal;
CREATE TRIGGER requests_of_removed_subscription AFTER DELETE ON subscriptions BEGIN
  INSERT OR IGNORE INTO item_requests SELECT item_id, 0, entry_task_id FROM item_requests
  WHERE subscription_id = old.id AND old.id <> coalesce(
    (SELECT subscription_id FROM items WHERE id = item_id), (SELECT subscription_id FROM tasks WHERE id = item_id));
  DELETE FROM item_requests WHERE subscription_id = old.id;
END;

-- The last check shows whether the clock has jumped since the earlier release ran.
INSERT INTO state SELECT 'clock', json_object('readAt', checked_at, 'skipped', 0) FROM subscriptions
WHERE checked_at IS NOT NULL ORDER BY checked_at DESC LIMIT 1;
