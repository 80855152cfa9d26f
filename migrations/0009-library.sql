-- Who has asked for a task or an item that some subscription has asked for. `subscription_id` 0 stands for the user.
CREATE TABLE item_requests (
  item_id INTEGER NOT NULL,
  subscription_id INTEGER NOT NULL,
  -- The task that the subscription's entry names. It differs for a duplicate, and for a video inside a collection.
  entry_task_id INTEGER NOT NULL,
  PRIMARY KEY (item_id, subscription_id)
) WITHOUT ROWID;
CREATE INDEX item_requests_by_subscription ON item_requests (subscription_id);
INSERT INTO item_requests SELECT id, subscription_id, id FROM items WHERE subscription_id IS NOT NULL;

-- Whoever asked for a collection while a subscription was fetching it has asked for its videos too.
CREATE TRIGGER request_fetched AFTER INSERT ON items WHEN new.subscription_id IS NOT NULL BEGIN
  INSERT OR IGNORE INTO item_requests SELECT new.id, subscription_id, entry_task_id FROM item_requests
  WHERE item_id = (SELECT root_id FROM tasks WHERE id = new.id);
  INSERT OR IGNORE INTO item_requests SELECT id, new.subscription_id, coalesce(root_id, id) FROM tasks WHERE id = new.id;
END;

-- A failed task that is queued again by somebody else is still wanted by whoever asked first.
CREATE TRIGGER request_taken_over AFTER UPDATE OF subscription_id ON tasks
WHEN old.subscription_id IS NOT new.subscription_id BEGIN
  INSERT OR IGNORE INTO item_requests VALUES (old.id, coalesce(old.subscription_id, 0), coalesce(old.root_id, old.id));
END;

-- A task that turns out to be a duplicate after extraction passes its requests on to the item.
CREATE TRIGGER request_duplicate AFTER UPDATE OF duplicate_of ON tasks WHEN new.duplicate_of IS NOT NULL BEGIN
  INSERT OR IGNORE INTO item_requests
  SELECT new.duplicate_of, subscription_id, entry_task_id FROM item_requests WHERE item_id = new.id
  UNION ALL SELECT new.duplicate_of, coalesce(new.subscription_id, 0), coalesce(new.root_id, new.id);
  DELETE FROM item_requests WHERE item_id = new.id;
END;

CREATE TRIGGER requests_of_removed_item AFTER DELETE ON items BEGIN
  DELETE FROM item_requests WHERE item_id = old.id;
END;

-- These changes can put an item beyond a limit. The service applies retention when it finds this key.
CREATE TRIGGER retention_due_for_item AFTER INSERT ON items
WHEN EXISTS (SELECT 1 FROM item_requests WHERE item_id = new.id) OR new.subscription_id IS NOT NULL BEGIN
  INSERT OR IGNORE INTO state VALUES ('retention due', 'true');
END;
CREATE TRIGGER retention_due_for_request AFTER INSERT ON item_requests WHEN new.subscription_id > 0 BEGIN
  INSERT OR IGNORE INTO state VALUES ('retention due', 'true');
END;
CREATE TRIGGER retention_due_for_pin AFTER UPDATE OF pinned ON items WHEN NOT new.pinned BEGIN
  INSERT OR IGNORE INTO state VALUES ('retention due', 'true');
END;
CREATE TRIGGER retention_due_for_edit AFTER UPDATE OF choices ON subscriptions WHEN old.choices <> new.choices BEGIN
  INSERT OR IGNORE INTO state VALUES ('retention due', 'true');
END;
CREATE TRIGGER retention_due_for_removal AFTER DELETE ON subscriptions BEGIN
  DELETE FROM item_requests WHERE subscription_id = old.id;
  INSERT OR IGNORE INTO state VALUES ('retention due', 'true');
END;

-- The files of an item that retention has removed, until they are deleted too. A crash between the two leaves a row.
CREATE TABLE pending_deletions (item_id INTEGER PRIMARY KEY, files TEXT NOT NULL);

-- The shows of the `tv` preset. A show keeps its folder when its channel is renamed.
CREATE TABLE shows (key TEXT PRIMARY KEY, folder TEXT NOT NULL, folded_folder TEXT NOT NULL UNIQUE) WITHOUT ROWID;

-- A row outlives its item, so that a number is never given to another video.
CREATE TABLE episodes (
  show_key TEXT NOT NULL REFERENCES shows,
  video_key TEXT NOT NULL,
  season INTEGER NOT NULL,
  episode INTEGER NOT NULL,
  PRIMARY KEY (show_key, video_key),
  UNIQUE (show_key, season, episode)
) WITHOUT ROWID;

-- The NFO files and art that autodl wrote for whole shows. `path` is relative to DOWNLOAD_DIR.
CREATE TABLE show_files (path TEXT PRIMARY KEY, bytes INTEGER NOT NULL) WITHOUT ROWID;

-- What other programs have yet to be told. `recipient` is 'jellyfin', 'plex', 'webhook' or 'program'.
CREATE TABLE announcements (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  recipient TEXT NOT NULL,
  payload TEXT NOT NULL,
  added_at REAL NOT NULL,
  failures INTEGER NOT NULL DEFAULT 0,
  failed_at REAL,
  retry_at REAL
);
CREATE INDEX announcements_by_recipient ON announcements (recipient);
