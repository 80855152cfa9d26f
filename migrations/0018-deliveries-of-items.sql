-- What a chat is owed belongs to the item. Triggers keep it in step with the queue, whichever process changes a task.
DROP TRIGGER delivery_dropped;
DROP TRIGGER delivery_ready;
DROP TRIGGER deliver_batch;
DROP TRIGGER deliver_batch_task;
DROP TRIGGER deliver_batch_item;
DROP VIEW batch_deliveries;
DROP INDEX deliveries_due;
ALTER TABLE deliveries RENAME TO earlier_deliveries;

CREATE TABLE deliveries (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  -- Until `is_ready`, the id of the task that is to make the item.
  item_id INTEGER NOT NULL,
  is_ready INTEGER NOT NULL,
  chat_id INTEGER NOT NULL,
  thread_id INTEGER,
  reply_to INTEGER,
  in_parts INTEGER NOT NULL DEFAULT 0,
  -- The batch whose files are all being sent. Null for a file that was asked for alone.
  batch_id INTEGER,
  -- Lower goes first: a file that was asked for alone, then parts, then the files of a batch.
  rank INTEGER GENERATED ALWAYS AS (iif(batch_id IS NULL, in_parts, 2)) STORED,
  -- The videos of a post share a name here, and wait for each other.
  album TEXT,
  album_title TEXT,
  -- The worker on whose own disk the files are. Empty when this machine sees them.
  worker TEXT NOT NULL DEFAULT '',
  -- Why it waits for a button: 'stopped', 'failed' or 'forbidden'.
  paused TEXT,
  -- How often it was made due again after a failure.
  resumptions INTEGER NOT NULL DEFAULT 0,
  -- For each of its files or parts so far: true when it is settled, false when it failed, null when it is to go again.
  results TEXT NOT NULL DEFAULT '[]',
  -- Where the file is cut, as JSON.
  parts TEXT,
  -- Why it is put off until `retry_at`, and since when.
  waits_for TEXT,
  waits_since REAL,
  retry_at REAL,
  -- The title, worker and files as an earlier release stored them, since that may have cleared the task and made no item.
  snapshot TEXT
);
CREATE UNIQUE INDEX deliveries_once ON deliveries (item_id, chat_id, coalesce(thread_id, 0), in_parts);
CREATE INDEX deliveries_due ON deliveries (chat_id, worker, rank, id) WHERE is_ready AND paused IS NULL;
CREATE INDEX deliveries_by_batch ON deliveries (batch_id) WHERE batch_id IS NOT NULL;
CREATE INDEX deliveries_by_album ON deliveries (album) WHERE album IS NOT NULL;

-- The deliveries whose files are there and that wait for no button.
CREATE VIEW due_deliveries AS
  SELECT *, album IS NOT NULL AND EXISTS (
    SELECT 1 FROM deliveries AS other CROSS JOIN tasks ON tasks.id = other.item_id
    WHERE other.album = deliveries.album AND other.chat_id = deliveries.chat_id AND status IN ('pending', 'processing')
  ) AS waits_for_album
  FROM deliveries WHERE is_ready AND paused IS NULL;

-- The one way to add a delivery. `source_id` is a task or an item, and nothing is owed for one that has ended with no file.
CREATE VIEW new_deliveries (source_id, chat_id, thread_id, reply_to, in_parts, batch_id, album, album_title, paused) AS
  SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL WHERE false;

CREATE TRIGGER delivery_added INSTEAD OF INSERT ON new_deliveries BEGIN
  INSERT INTO deliveries (item_id, is_ready, worker, chat_id, thread_id, reply_to, in_parts, batch_id, album, album_title, paused)
  SELECT coalesce(items.id, tasks.id), coalesce(status = 'completed', 1), iif(items.remote, coalesce(items.worker, ''), ''),
    new.chat_id, new.thread_id, new.reply_to, coalesce(new.in_parts, 0), new.batch_id, new.album, new.album_title, new.paused
  FROM (SELECT new.source_id AS id) AS source LEFT JOIN tasks ON tasks.id = source.id
  LEFT JOIN items ON items.id = coalesce(
    (SELECT id FROM items WHERE id IN (tasks.duplicate_of, iif(file_path IS NULL, NULL, tasks.upgrade_of))), source.id)
  WHERE items.id IS NOT NULL OR status <> 'completed' OR file_path IS NOT NULL
  -- What is owed already goes once. A request for it alone moves it ahead, and any request ends its pause.
  ON CONFLICT DO UPDATE SET
    batch_id = iif(paused IS NULL AND excluded.batch_id IS NOT NULL, batch_id, excluded.batch_id),
    reply_to = iif(paused IS NULL AND excluded.batch_id IS NOT NULL, reply_to, excluded.reply_to),
    album = coalesce(excluded.album, album),
    album_title = coalesce(excluded.album_title, album_title),
    results = CASE WHEN in_parts THEN replace(results, 'false', 'null') WHEN paused IS NULL THEN results ELSE '[]' END,
    resumptions = resumptions + (coalesce(paused, 'stopped') <> 'stopped'),
    paused = NULL
  WHERE excluded.paused IS NULL;
END;

CREATE TRIGGER delivery_ready AFTER UPDATE OF status ON tasks
WHEN new.status = 'completed' AND EXISTS (SELECT 1 FROM deliveries WHERE item_id = new.id) BEGIN
  UPDATE OR IGNORE deliveries SET is_ready = 1, worker = iif(new.remote, coalesce(new.worker, ''), ''),
    item_id = coalesce((SELECT id FROM items WHERE id IN (new.duplicate_of, new.upgrade_of)), new.id)
  WHERE item_id = new.id AND new.file_path IS NOT NULL;
  -- What is left has no file, or has led to an item that its chat is owed already.
  INSERT INTO new_deliveries SELECT new.id, chat_id, thread_id, reply_to, in_parts, batch_id, album, album_title, paused
  FROM deliveries WHERE item_id = new.id AND NOT is_ready AND new.file_path IS NOT NULL;
  DELETE FROM deliveries WHERE item_id = new.id AND NOT is_ready;
END;

-- The cuts that were planned for one file do not fit another.
CREATE TRIGGER parts_of_replaced_file AFTER UPDATE OF files ON items
WHEN new.files ->> '$[0].bytes' <> old.files ->> '$[0].bytes' BEGIN
  UPDATE deliveries SET parts = NULL, results = '[]' WHERE item_id = new.id AND in_parts;
END;

CREATE TRIGGER deliveries_of_removed_item AFTER DELETE ON items BEGIN
  DELETE FROM deliveries WHERE item_id = old.id AND paused IS NOT NULL;
END;

CREATE TRIGGER deliveries_of_removed_batch AFTER DELETE ON batches BEGIN
  DELETE FROM deliveries WHERE batch_id = old.id AND paused IS NOT NULL;
END;

-- An item stays in the batches of a chat when its task is cleared, so that Send all still finds it. It is no duplicate.
ALTER TABLE batch_items ADD COLUMN replaces_task INTEGER NOT NULL DEFAULT 0;

CREATE TRIGGER task_cleared BEFORE DELETE ON tasks BEGIN
  DELETE FROM deliveries WHERE item_id = old.id AND NOT is_ready;
  INSERT OR IGNORE INTO batch_items (batch_id, item_id, replaces_task)
  SELECT batch_id, items.id, 1 FROM items CROSS JOIN batch_tasks CROSS JOIN batches
  WHERE items.id IN (old.id, old.duplicate_of, iif(old.file_path IS NULL, NULL, old.upgrade_of))
    AND task_id = old.id AND batches.id = batch_id AND chat_id IS NOT NULL;
END;

-- With `send_all`: Stop sending was pressed, so the batch's deliveries are paused, and so are those that it gains.
ALTER TABLE batches ADD COLUMN sending_stopped INTEGER NOT NULL DEFAULT 0;

CREATE TRIGGER deliver_batch AFTER UPDATE OF send_all ON batches WHEN new.send_all AND NOT old.send_all BEGIN
  INSERT INTO new_deliveries (source_id, chat_id, thread_id, reply_to, batch_id)
  SELECT id, new.chat_id, new.thread_id, new.reply_to, new.id FROM (
    SELECT task_id AS id FROM batch_tasks WHERE batch_id = new.id UNION SELECT item_id FROM batch_items WHERE batch_id = new.id
  ) ORDER BY id;
END;

CREATE TRIGGER deliver_batch_task AFTER INSERT ON batch_tasks
WHEN (SELECT send_all FROM batches WHERE id = new.batch_id) BEGIN
  INSERT INTO new_deliveries (source_id, chat_id, thread_id, reply_to, batch_id, paused)
  SELECT new.task_id, chat_id, thread_id, reply_to, id, iif(sending_stopped, 'stopped', NULL) FROM batches WHERE id = new.batch_id;
END;

CREATE TRIGGER deliver_batch_item AFTER INSERT ON batch_items
WHEN NOT new.replaces_task AND (SELECT send_all FROM batches WHERE id = new.batch_id) BEGIN
  INSERT INTO new_deliveries (source_id, chat_id, thread_id, reply_to, batch_id, paused)
  SELECT new.item_id, chat_id, thread_id, reply_to, id, iif(sending_stopped, 'stopped', NULL) FROM batches WHERE id = new.batch_id;
END;

-- Parts begin anew, since earlier releases cut at other places and did not store them.
INSERT OR IGNORE INTO deliveries (id, item_id, is_ready, chat_id, thread_id, reply_to, in_parts, batch_id, album, album_title,
  worker, results, snapshot)
SELECT earlier.id, coalesce((SELECT id FROM items WHERE id = tasks.duplicate_of), task_id), earlier.files IS NOT NULL,
  chat_id, thread_id, reply_to, in_parts,
  (SELECT max(id) FROM batches WHERE send_all AND chat_id = earlier.chat_id AND NOT in_parts AND id IN (
    SELECT batch_id FROM batch_tasks WHERE task_id = earlier.task_id UNION SELECT batch_id FROM batch_items WHERE item_id = earlier.task_id)),
  'batch ' || album, (SELECT label FROM batches WHERE id = album),
  iif(coalesce(tasks.remote, (SELECT remote FROM items WHERE id = task_id)), coalesce(earlier.worker, ''), ''),
  '[' || substr(replace(hex(zeroblob(iif(in_parts, 0, sent))), '00', ',true'), 2) || ']',
  iif(earlier.files IS NULL, NULL, json_object('title', earlier.title, 'worker', earlier.worker, 'files', json(earlier.files)))
FROM earlier_deliveries AS earlier LEFT JOIN tasks ON tasks.id = task_id WHERE earlier.files IS NOT '[]';
DROP TABLE earlier_deliveries;

-- The videos of a post used to become deliveries only when its card was closed.
INSERT INTO new_deliveries (source_id, chat_id, thread_id, reply_to, album, album_title)
SELECT source_id, chat_id, thread_id, reply_to, 'batch ' || id, label FROM (
  SELECT batch_id, task_id AS source_id FROM batch_tasks UNION ALL SELECT batch_id, item_id FROM batch_items
) JOIN batches ON batches.id = batch_id
WHERE state <> 'closed' AND expects_file AND NOT send_all AND receipt ->> 'isPost' ORDER BY source_id;
