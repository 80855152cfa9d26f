CREATE TABLE subscriptions (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  url TEXT NOT NULL,
  url_hash TEXT NOT NULL,
  mode TEXT NOT NULL,
  title TEXT,
  chat_id INTEGER,
  thread_id INTEGER,
  paused INTEGER NOT NULL DEFAULT 0,
  -- Set when the next check is to queue what was there before subscribing.
  wants_backlog INTEGER NOT NULL DEFAULT 0,
  -- NULL until a check has succeeded, and so has recorded what is old.
  checked_at REAL,
  next_check_at REAL NOT NULL,
  failures INTEGER NOT NULL DEFAULT 0,
  error TEXT,
  UNIQUE (url_hash, mode)
);

-- Kept apart from tasks, so that clearing them brings nothing back.
CREATE TABLE subscription_items (
  subscription_id INTEGER NOT NULL REFERENCES subscriptions ON DELETE CASCADE,
  key TEXT NOT NULL,
  queued INTEGER NOT NULL,
  PRIMARY KEY (subscription_id, key)
) WITHOUT ROWID;
