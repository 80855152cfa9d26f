-- The downloads of each link that a button can replace. A row outlives its task, since the item has the same id.
CREATE TABLE requested_tasks (
  -- Names one link of one message.
  request_key TEXT NOT NULL,
  task_id INTEGER NOT NULL,
  -- The mode that the link was asked for in, as words.
  mode TEXT NOT NULL,
  -- It is an entry of the link's collection.
  is_entry INTEGER NOT NULL,
  -- This request queued it, and no other has asked for it. Only then may it be cancelled or moved to the trash.
  is_own INTEGER NOT NULL,
  is_replaced INTEGER NOT NULL,
  added_at REAL NOT NULL,
  PRIMARY KEY (request_key, task_id)
) WITHOUT ROWID;
CREATE INDEX requested_tasks_by_task ON requested_tasks (task_id);
CREATE INDEX requested_tasks_replaced ON requested_tasks (task_id) WHERE is_own AND is_replaced;
CREATE INDEX requested_tasks_direct ON requested_tasks (request_key) WHERE NOT is_entry;

-- A replaced task that is retried is wanted after all.
CREATE TRIGGER replaced_task_retried AFTER UPDATE OF status ON tasks
WHEN old.status IN ('failed', 'cancelled') AND new.status = 'pending' BEGIN
  UPDATE requested_tasks SET is_own = 0 WHERE task_id = new.id AND is_replaced;
END;
