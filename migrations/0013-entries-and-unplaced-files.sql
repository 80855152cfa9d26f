-- The worker in whose staging folder the task's finished download waits to be placed.
ALTER TABLE tasks ADD COLUMN unplaced_on TEXT;
UPDATE tasks SET unplaced_on = coalesce(worker, '') WHERE status IN ('pending', 'processing', 'failed') AND error_class = 'placing';
CREATE INDEX tasks_unplaced ON tasks (status) WHERE unplaced_on IS NOT NULL;

-- The site's own id for the entry, after the name of its extractor, where the entry's address does not show it.
ALTER TABLE subscription_entries ADD COLUMN site_id TEXT;

-- Set for a video inside an entry of several. Such a row is never listed, and only follows that video's task.
ALTER TABLE subscription_entries ADD COLUMN parent_id INTEGER;
CREATE INDEX subscription_entries_inner ON subscription_entries (subscription_id, state) WHERE parent_id IS NOT NULL;
INSERT INTO subscription_entries (subscription_id, key, parent_id, is_old, check_number, rank, seen_at, state, task_id, reason, error_class,
  first_failed_at, failed_at, facts, link)
SELECT entry.subscription_id, 'inner ' || entry.id || ' ' || tasks.id, entry.id, is_old, check_number, entry.rank, seen_at,
  iif(status = 'failed', 'failed', 'queued'), tasks.id, error_message, tasks.error_class,
  iif(status = 'failed', updated_at, NULL), iif(status = 'failed', updated_at, NULL),
  json_patch('{}', json_object('title', title)),
  json_patch('{}', json_object('url', url, 'title', title, 'entryKey', nullif(part, ''), 'position', json(place)))
FROM subscription_entries AS entry CROSS JOIN tasks ON tasks.root_id = entry.task_id
WHERE status IN ('pending', 'processing', 'failed');
