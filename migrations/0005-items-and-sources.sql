-- A finished download. It has the id of the task that made it, and stays when that task is cleared.
CREATE TABLE items (
  id INTEGER PRIMARY KEY,
  url TEXT NOT NULL,
  -- What a later link is compared with, as in `tasks`.
  url_hash TEXT NOT NULL,
  video_id TEXT,
  archive_id TEXT,
  variant TEXT NOT NULL,
  entry_key TEXT NOT NULL,
  site TEXT NOT NULL,
  mode TEXT NOT NULL,
  kind TEXT NOT NULL,
  subscription_id INTEGER,
  pinned INTEGER NOT NULL DEFAULT 0,
  finished_at REAL NOT NULL,
  title TEXT,
  uploader TEXT,
  upload_date TEXT,
  duration REAL,
  -- The site's own id for the video.
  site_id TEXT,
  bytes INTEGER NOT NULL,
  -- DOWNLOAD_DIR when it was recorded. The paths in `files` are relative to it; `main_path` is the first of them.
  download_dir TEXT NOT NULL,
  main_path TEXT NOT NULL,
  files TEXT NOT NULL,
  remote INTEGER NOT NULL,
  worker TEXT,
  attempts INTEGER NOT NULL,
  warnings TEXT NOT NULL,
  position TEXT NOT NULL,
  description TEXT
);
CREATE INDEX items_by_hash ON items (url_hash);
CREATE INDEX items_by_video ON items (video_id) WHERE video_id IS NOT NULL;
CREATE INDEX items_by_archive ON items (archive_id) WHERE archive_id IS NOT NULL;
CREATE INDEX items_by_path ON items (main_path);
CREATE INDEX items_by_subscription ON items (subscription_id) WHERE subscription_id IS NOT NULL;

-- src/library/search-terms.ts makes the terms. The prefix indexes serve words of one and two letters.
CREATE VIRTUAL TABLE item_search USING fts5(
  terms, content = '', contentless_delete = 1, detail = none, tokenize = 'ascii', prefix = '1 2'
);
CREATE TRIGGER item_removed AFTER DELETE ON items BEGIN
  DELETE FROM item_search WHERE rowid = old.id;
END;

-- The items of finished tasks are made when the database is opened, since that needs DOWNLOAD_DIR.
INSERT INTO state VALUES ('items recorded up to', '0');

ALTER TABLE tasks ADD COLUMN subscription_id INTEGER;
CREATE INDEX tasks_by_duplicate ON tasks (duplicate_of) WHERE duplicate_of IS NOT NULL;

-- 'chat', 'terminal', 'web' or 'subscription'.
ALTER TABLE batches ADD COLUMN source TEXT NOT NULL DEFAULT 'chat';
ALTER TABLE batches ADD COLUMN subscription_id INTEGER;
UPDATE batches SET source = 'terminal' WHERE chat_id IS NULL;
CREATE INDEX batches_with_open_card ON batches (id) WHERE state <> 'closed' AND chat_id IS NOT NULL;

-- The duplicates of a batch whose tasks had already been cleared.
CREATE TABLE batch_items (
  batch_id INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
  item_id INTEGER NOT NULL REFERENCES items ON DELETE CASCADE,
  PRIMARY KEY (batch_id, item_id)
) WITHOUT ROWID;
CREATE INDEX batch_items_by_item ON batch_items (item_id);

-- Notices as events, which each front words for itself. `notices` holds those that chat has worded and not yet sent.
CREATE TABLE events (id INTEGER PRIMARY KEY AUTOINCREMENT, at REAL NOT NULL, subject TEXT, event TEXT NOT NULL);
INSERT INTO state SELECT 'last event in chat', '0' WHERE EXISTS (SELECT 1 FROM batches WHERE chat_id IS NOT NULL);

UPDATE state SET value = json_object(
  'kind', CASE
    WHEN value LIKE '%is not mounted"' THEN 'unmounted'
    WHEN value LIKE '"disk space is low%' THEN 'low_space'
    WHEN value = '"the disk is full"' THEN 'disk_full'
    ELSE 'permission' END,
  'message', value ->> '$'
) WHERE key = 'storage problem';

-- Chat's deliveries follow the queue by triggers, so they stay in step whichever process changes a task.

-- Whether the batch's chat gets the files of all its tasks, the entries of its collections included.
ALTER TABLE batches ADD COLUMN send_all INTEGER NOT NULL DEFAULT 0;
UPDATE batches SET send_all = 1 WHERE id IN (
  SELECT batch_id FROM deliveries JOIN batch_tasks USING (task_id) JOIN batches AS owner ON owner.id = batch_id
  WHERE inherited AND role = 'own' AND owner.chat_id = deliveries.chat_id
);
ALTER TABLE deliveries DROP COLUMN inherited;

CREATE VIEW batch_deliveries AS
  SELECT batch_id, task_id, chat_id, thread_id, reply_to, title, worker,
    iif(status = 'completed', coalesce(files, '[]'), NULL) AS files
  FROM batch_tasks JOIN batches ON batches.id = batch_id JOIN tasks ON tasks.id = task_id
  UNION ALL
  SELECT batch_id, item_id, chat_id, thread_id, reply_to, title, worker, files
  FROM batch_items JOIN batches ON batches.id = batch_id JOIN items ON items.id = item_id;

CREATE TRIGGER deliver_batch AFTER UPDATE OF send_all ON batches WHEN new.send_all AND NOT old.send_all BEGIN
  INSERT OR IGNORE INTO deliveries (task_id, chat_id, thread_id, reply_to, title, worker, files)
  SELECT task_id, chat_id, thread_id, reply_to, title, worker, files FROM batch_deliveries WHERE batch_id = new.id;
END;

CREATE TRIGGER deliver_batch_task AFTER INSERT ON batch_tasks
WHEN (SELECT send_all FROM batches WHERE id = new.batch_id) BEGIN
  INSERT OR IGNORE INTO deliveries (task_id, chat_id, thread_id, reply_to, title, worker, files)
  SELECT task_id, chat_id, thread_id, reply_to, title, worker, files FROM batch_deliveries
  WHERE batch_id = new.batch_id AND task_id = new.task_id;
END;

CREATE TRIGGER deliver_batch_item AFTER INSERT ON batch_items
WHEN (SELECT send_all FROM batches WHERE id = new.batch_id) BEGIN
  INSERT OR IGNORE INTO deliveries (task_id, chat_id, thread_id, reply_to, title, worker, files)
  SELECT task_id, chat_id, thread_id, reply_to, title, worker, files FROM batch_deliveries
  WHERE batch_id = new.batch_id AND task_id = new.item_id;
END;

CREATE TRIGGER delivery_ready AFTER UPDATE OF status ON tasks WHEN new.status = 'completed' BEGIN
  DELETE FROM deliveries WHERE task_id = new.id AND new.files = '[]';
  UPDATE deliveries SET title = new.title, worker = new.worker, files = new.files WHERE task_id = new.id;
END;
