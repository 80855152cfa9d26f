-- The request is a link sent alone whose file is to come back, so the file makes the phone ring and the card does not.
ALTER TABLE batches ADD COLUMN expects_file INTEGER NOT NULL DEFAULT 0;
CREATE INDEX batches_by_card ON batches (chat_id, card_id) WHERE card_id IS NOT NULL;

-- The batch of a post, for deliveries that go together as an album.
ALTER TABLE deliveries ADD COLUMN album INTEGER;
ALTER TABLE deliveries DROP COLUMN tries;

-- What the bot's latest files, notes and summaries are about, so that a reply to one is understood.
CREATE TABLE sent_messages (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  chat_id INTEGER NOT NULL,
  message_id INTEGER NOT NULL,
  task_id INTEGER,
  batch_id INTEGER,
  UNIQUE (chat_id, message_id)
);
