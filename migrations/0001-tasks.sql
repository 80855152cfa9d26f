-- Format 0, which a database of autodl_enhanced already has.
CREATE TABLE IF NOT EXISTS tasks (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  url TEXT NOT NULL,
  status TEXT NOT NULL,
  attempts INTEGER NOT NULL DEFAULT 0,
  added_at REAL NOT NULL,
  updated_at REAL NOT NULL,
  next_attempt_at REAL,
  file_path TEXT,
  error_message TEXT,
  url_hash TEXT,
  video_id TEXT
);
DROP INDEX IF EXISTS idx_url_hash;
DROP INDEX IF EXISTS idx_video_id;
DROP INDEX IF EXISTS idx_status;

-- NULL marks a row whose hash and video id are yet to be computed.
ALTER TABLE tasks ADD COLUMN site TEXT;
ALTER TABLE tasks ADD COLUMN priority INTEGER NOT NULL DEFAULT 0;
-- Mode words as asked for, and the part of them that makes another file.
ALTER TABLE tasks ADD COLUMN mode TEXT NOT NULL DEFAULT '';
ALTER TABLE tasks ADD COLUMN variant TEXT NOT NULL DEFAULT '';
-- Which of the things at one link is meant: '' the link itself, 'list' its whole playlist, else one entry.
ALTER TABLE tasks ADD COLUMN part TEXT NOT NULL DEFAULT '';
ALTER TABLE tasks ADD COLUMN place TEXT;
ALTER TABLE tasks ADD COLUMN forced INTEGER NOT NULL DEFAULT 0;
-- 'video', 'live' or 'collection'. Only a finished video makes a later link a duplicate.
ALTER TABLE tasks ADD COLUMN kind TEXT NOT NULL DEFAULT 'video';
ALTER TABLE tasks ADD COLUMN archive_id TEXT;
ALTER TABLE tasks ADD COLUMN duplicate_of INTEGER;
-- The outermost collection that it came from, and on that row how many more entries it may yield.
ALTER TABLE tasks ADD COLUMN root_id INTEGER;
ALTER TABLE tasks ADD COLUMN depth INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD COLUMN budget INTEGER;
ALTER TABLE tasks ADD COLUMN title TEXT;
ALTER TABLE tasks ADD COLUMN folded_title TEXT;
ALTER TABLE tasks ADD COLUMN files TEXT;
-- Its files are on a worker's disk that this machine does not see.
ALTER TABLE tasks ADD COLUMN remote INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD COLUMN warnings TEXT;
ALTER TABLE tasks ADD COLUMN error_class TEXT;
ALTER TABLE tasks ADD COLUMN worker TEXT;
-- The process that claimed it, and how often it has been claimed. An outcome counts only for the latest turn.
ALTER TABLE tasks ADD COLUMN owner TEXT;
ALTER TABLE tasks ADD COLUMN turn INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD COLUMN progress TEXT;
ALTER TABLE tasks ADD COLUMN stop_requested INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD COLUMN crashes INTEGER NOT NULL DEFAULT 0;
-- What the retry rules and the pools remember about it, as JSON.
ALTER TABLE tasks ADD COLUMN memory TEXT;
-- 'account' or 'task <id>': the event that ends its wait early.
ALTER TABLE tasks ADD COLUMN waits_for TEXT;

CREATE INDEX tasks_by_status ON tasks (status);
CREATE INDEX tasks_by_lane ON tasks (priority, site, next_attempt_at) WHERE status = 'pending';
CREATE INDEX tasks_by_hash ON tasks (url_hash);
CREATE INDEX tasks_by_video ON tasks (video_id) WHERE video_id IS NOT NULL;
CREATE INDEX tasks_by_archive ON tasks (archive_id) WHERE archive_id IS NOT NULL;
CREATE INDEX tasks_by_root ON tasks (root_id) WHERE root_id IS NOT NULL;
CREATE INDEX tasks_by_wait ON tasks (waits_for) WHERE waits_for IS NOT NULL;
CREATE INDEX tasks_unidentified ON tasks (id) WHERE site IS NULL;

-- Counting a million rows for each /status would take too long.
CREATE TABLE task_counts (status TEXT PRIMARY KEY, count INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO task_counts SELECT status, count(*) FROM tasks WHERE status IS NOT NULL GROUP BY status;
INSERT OR IGNORE INTO task_counts VALUES ('pending', 0), ('processing', 0), ('completed', 0), ('failed', 0), ('cancelled', 0);
CREATE TRIGGER count_added AFTER INSERT ON tasks BEGIN
  UPDATE task_counts SET count = count + 1 WHERE status = new.status;
END;
CREATE TRIGGER count_removed AFTER DELETE ON tasks BEGIN
  UPDATE task_counts SET count = count - 1 WHERE status = old.status;
END;
CREATE TRIGGER count_moved AFTER UPDATE OF status ON tasks WHEN old.status <> new.status BEGIN
  UPDATE task_counts SET count = count + iif(status = new.status, 1, -1) WHERE status IN (old.status, new.status);
END;

CREATE TABLE attempt_logs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  task_id INTEGER NOT NULL REFERENCES tasks ON DELETE CASCADE,
  text TEXT NOT NULL
);
CREATE INDEX attempt_logs_by_task ON attempt_logs (task_id);

-- Lines of imported yt-dlp download archives.
CREATE TABLE archive (id TEXT PRIMARY KEY) WITHOUT ROWID;

CREATE TABLE sites (
  name TEXT PRIMARY KEY,
  hold_kind TEXT,
  hold_until REAL NOT NULL DEFAULT 0,
  -- Holds since the site last answered well; each makes the next one longer.
  level INTEGER NOT NULL DEFAULT 0,
  -- The tasks that have met a network failure since then, as JSON.
  failing TEXT NOT NULL DEFAULT '[]',
  answered_at REAL NOT NULL DEFAULT 0,
  next_start REAL NOT NULL DEFAULT 0
) WITHOUT ROWID;

CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO state VALUES ('id', json_quote(lower(hex(randomblob(4)))));
