-- Its filters, backlog, delay, interval and retention, as JSON. Whatever is missing has its default.
ALTER TABLE subscriptions ADD COLUMN choices TEXT NOT NULL DEFAULT '{}';
UPDATE subscriptions SET choices = '{"backlog":true}' WHERE wants_backlog;
ALTER TABLE subscriptions DROP COLUMN wants_backlog;
ALTER TABLE subscriptions ADD COLUMN created_at REAL;
-- When the whole collection was last listed.
ALTER TABLE subscriptions ADD COLUMN listed_at REAL;
-- When its stored entries are next to be looked through for some to queue, without a listing.
ALTER TABLE subscriptions ADD COLUMN review_at REAL;

-- Every entry that a subscription has seen. A row of `subscription_items` moves here when its entry is listed again.
CREATE TABLE subscription_entries (
  id INTEGER PRIMARY KEY,
  subscription_id INTEGER NOT NULL REFERENCES subscriptions ON DELETE CASCADE,
  key TEXT NOT NULL,
  -- It was there before subscribing.
  is_old INTEGER NOT NULL,
  -- Its place, newest first, in the listing that first had it.
  rank INTEGER NOT NULL,
  -- The name of its list within the collection, such as a channel's tab, if that list is newest first.
  list TEXT,
  seen_at REAL NOT NULL,
  is_listed INTEGER NOT NULL DEFAULT 1,
  -- See EntryState in src/subscriptions/entries/entry.ts.
  state TEXT NOT NULL,
  task_id INTEGER,
  reason TEXT,
  error_class TEXT,
  first_failed_at REAL,
  failed_at REAL,
  retries INTEGER NOT NULL DEFAULT 0,
  checks_since_failure INTEGER NOT NULL DEFAULT 0,
  -- What the listing and the extraction said of it, and what is queued for it, as JSON.
  facts TEXT NOT NULL,
  extracted_facts TEXT NOT NULL DEFAULT '{}',
  link TEXT NOT NULL,
  UNIQUE (subscription_id, key)
);
CREATE INDEX subscription_entries_by_state ON subscription_entries (subscription_id, state);
CREATE INDEX subscription_entries_by_task ON subscription_entries (task_id) WHERE task_id IS NOT NULL;

-- An entry keeps how its task ended, since the task may be cleared before the next check.
CREATE TRIGGER entry_task_ended AFTER UPDATE OF status ON tasks
WHEN new.status IN ('completed', 'failed', 'cancelled') AND old.status <> new.status
  AND EXISTS (SELECT 1 FROM subscription_entries WHERE task_id = new.id)
BEGIN
  UPDATE subscription_entries SET
    state = CASE
      WHEN new.status <> 'completed' THEN new.status
      WHEN new.kind = 'skipped' THEN 'skipped'
      WHEN retries > 0 AND state = 'queued' THEN 'recovered'
      ELSE 'done' END,
    reason = CASE WHEN new.status = 'failed' THEN new.error_message WHEN new.kind = 'skipped' THEN new.warnings ->> 0 END,
    error_class = new.error_class,
    first_failed_at = coalesce(first_failed_at, iif(new.status = 'failed', new.updated_at, NULL)),
    failed_at = iif(new.status = 'failed', new.updated_at, NULL),
    checks_since_failure = 0
  WHERE task_id = new.id;
  UPDATE subscriptions SET review_at = 0
  WHERE new.status = 'completed' AND id IN (SELECT subscription_id FROM subscription_entries WHERE task_id = new.id)
    AND NOT EXISTS (SELECT 1 FROM subscription_entries WHERE subscription_id = subscriptions.id AND state = 'queued');
END;

-- The items of every feed that was followed or sent as a link, as they were last listed.
CREATE TABLE feed_items (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  feed_hash TEXT NOT NULL,
  -- The address under which it was first listed. Its tasks are compared by this one.
  first_url TEXT NOT NULL,
  -- An earlier item of the feed had that address too.
  reuses_address INTEGER NOT NULL,
  item TEXT NOT NULL
);
CREATE INDEX feed_items_by_feed ON feed_items (feed_hash);
