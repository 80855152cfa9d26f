-- The tasks of one request. Those of `autodl get` have no chat.
CREATE TABLE batches (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  chat_id INTEGER,
  thread_id INTEGER,
  reply_to INTEGER,
  label TEXT,
  created_at REAL NOT NULL,
  -- 'reading' while links are still being added, then 'open', and 'closed' once its end has been told.
  state TEXT NOT NULL DEFAULT 'open',
  card_id INTEGER,
  -- What became of the links, as JSON.
  receipt TEXT NOT NULL,
  pending INTEGER NOT NULL DEFAULT 0,
  processing INTEGER NOT NULL DEFAULT 0,
  completed INTEGER NOT NULL DEFAULT 0,
  failed INTEGER NOT NULL DEFAULT 0,
  cancelled INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX batches_unclosed ON batches (id) WHERE state <> 'closed';

CREATE TABLE batch_tasks (
  batch_id INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
  task_id INTEGER NOT NULL REFERENCES tasks ON DELETE CASCADE,
  -- 'own' tasks are counted; a 'duplicate' belongs to an earlier request; a 'collection' gave way to its entries.
  role TEXT NOT NULL,
  PRIMARY KEY (batch_id, task_id)
) WITHOUT ROWID;
CREATE INDEX batch_tasks_by_task ON batch_tasks (task_id);

CREATE TRIGGER batch_count_moved AFTER UPDATE OF status ON tasks WHEN old.status <> new.status BEGIN
  UPDATE batches SET
    pending = pending + (new.status = 'pending') - (old.status = 'pending'),
    processing = processing + (new.status = 'processing') - (old.status = 'processing'),
    completed = completed + (new.status = 'completed') - (old.status = 'completed'),
    failed = failed + (new.status = 'failed') - (old.status = 'failed'),
    cancelled = cancelled + (new.status = 'cancelled') - (old.status = 'cancelled')
  WHERE id IN (SELECT batch_id FROM batch_tasks WHERE task_id = new.id AND role = 'own');
END;

-- Messages as they arrived. A row is stored before Telegram is told that the update was received.
CREATE TABLE inbox (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  chat_id INTEGER NOT NULL,
  message_id INTEGER NOT NULL,
  -- Empty for the message itself, else a digest of an edit.
  version TEXT NOT NULL,
  request TEXT NOT NULL,
  received_at REAL NOT NULL,
  done INTEGER NOT NULL DEFAULT 0,
  -- For a list: its batch, and how many of its links are queued so far.
  batch_id INTEGER,
  position INTEGER NOT NULL DEFAULT 0,
  UNIQUE (chat_id, message_id, version)
);
CREATE INDEX inbox_unread ON inbox (id) WHERE done = 0;

CREATE TABLE notices (id INTEGER PRIMARY KEY AUTOINCREMENT, chat_id INTEGER NOT NULL, text TEXT NOT NULL);

-- Files owed to a chat. `files` is filled in when the task completes, so /clear cannot take it away.
CREATE TABLE deliveries (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  task_id INTEGER NOT NULL,
  chat_id INTEGER NOT NULL,
  thread_id INTEGER,
  reply_to INTEGER,
  -- Whether the entries of a collection are owed too.
  inherited INTEGER NOT NULL DEFAULT 0,
  in_parts INTEGER NOT NULL DEFAULT 0,
  title TEXT,
  worker TEXT,
  files TEXT,
  sent INTEGER NOT NULL DEFAULT 0,
  tries INTEGER NOT NULL DEFAULT 0,
  UNIQUE (task_id, chat_id, in_parts)
);
CREATE INDEX deliveries_due ON deliveries (chat_id, id) WHERE files IS NOT NULL;
CREATE TRIGGER delivery_dropped AFTER DELETE ON tasks BEGIN
  DELETE FROM deliveries WHERE task_id = old.id AND files IS NULL;
END;

-- Telegram's ids for files that were uploaded once.
CREATE TABLE uploads (key TEXT PRIMARY KEY, kind TEXT NOT NULL, file_id TEXT NOT NULL, at REAL NOT NULL);
