-- The ETag and the Last-Modified of a feed's last listing, as JSON, for a conditional request.
ALTER TABLE subscriptions ADD COLUMN feed_version TEXT;

-- A subscription that has ended stays, unseen, until its many rows have been deleted a few at a time.
ALTER TABLE subscriptions ADD COLUMN is_removed INTEGER NOT NULL DEFAULT 0;

CREATE INDEX batches_by_subscription ON batches (subscription_id) WHERE subscription_id IS NOT NULL;

-- What has no foreign key. A batch whose card is still open stays for its tasks.
CREATE TRIGGER rows_of_removed_subscription AFTER DELETE ON subscriptions BEGIN
  DELETE FROM state WHERE key IN ('unconfirmed edit ' || old.id, 'told retention ' || old.id);
  DELETE FROM events WHERE event ->> 'subscriptionId' = old.id;
  DELETE FROM sent_messages WHERE batch_id IS NOT NULL AND task_id IS NULL AND batch_id NOT IN (SELECT id FROM batches);
  UPDATE batches SET subscription_id = NULL WHERE subscription_id = old.id;
END;

DELETE FROM state WHERE (key GLOB 'unconfirmed edit *' OR key GLOB 'told retention [0-9]*') AND key NOT IN (
  SELECT 'unconfirmed edit ' || id FROM subscriptions UNION SELECT 'told retention ' || id FROM subscriptions
);
