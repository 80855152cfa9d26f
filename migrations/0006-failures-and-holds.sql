-- Part of the video arrived and plays, so a retry in the `partial` mode would keep it.
ALTER TABLE tasks ADD COLUMN can_keep_partial INTEGER NOT NULL DEFAULT 0;

-- Failures are counted by class from an index, both those of the whole queue and those of one batch.
CREATE INDEX tasks_by_failure ON tasks (coalesce(error_class, 'unknown')) WHERE status = 'failed';
ALTER TABLE batch_tasks ADD COLUMN failure TEXT;
UPDATE batch_tasks SET failure = coalesce(error_class, 'unknown')
  FROM tasks WHERE tasks.id = task_id AND status = 'failed' AND role = 'own';
CREATE INDEX batch_tasks_by_failure ON batch_tasks (batch_id, failure) WHERE failure IS NOT NULL;
CREATE TRIGGER batch_failure_moved AFTER UPDATE OF status ON tasks WHEN 'failed' IN (old.status, new.status) BEGIN
  UPDATE batch_tasks SET failure = iif(new.status = 'failed', coalesce(new.error_class, 'unknown'), NULL)
  WHERE task_id = new.id AND role = 'own';
END;

-- A card finds the few duplicates of a long list without reading the list.
CREATE INDEX batch_tasks_not_own ON batch_tasks (batch_id, role) WHERE role <> 'own';

-- A running task that has been allowed to record a live stream.
ALTER TABLE tasks ADD COLUMN is_recording INTEGER NOT NULL DEFAULT 0;

-- What a site's refusals are judged by. src/queue/outcomes/holds.ts describes each column.
ALTER TABLE sites ADD COLUMN refused_links TEXT NOT NULL DEFAULT '[]';
ALTER TABLE sites ADD COLUMN last_refused_link TEXT;
ALTER TABLE sites ADD COLUMN served_at REAL NOT NULL DEFAULT 0;
ALTER TABLE sites ADD COLUMN limited_at REAL NOT NULL DEFAULT 0;
ALTER TABLE sites ADD COLUMN recovered_at REAL NOT NULL DEFAULT 0;

-- A row that was written in the future shows that the clock has been set back since.
ALTER TABLE sites ADD COLUMN updated_at REAL NOT NULL DEFAULT 0;
CREATE INDEX tasks_by_update ON tasks (updated_at) WHERE status = 'pending';
