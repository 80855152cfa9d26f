-- The worker in whose staging folder the task's finished download waits to be placed.
ALTER TABLE tasks ADD COLUMN unplaced_on TEXT;
UPDATE tasks SET unplaced_on = coalesce(worker, '') WHERE status IN ('pending', 'processing', 'failed') AND error_class = 'placing';
CREATE INDEX tasks_unplaced ON tasks (status) WHERE unplaced_on IS NOT NULL;
