-- Downloads that a button would start: a wish that was not obeyed, or a link from the footer of a forwarded post.
CREATE TABLE offers (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  -- The batch whose card shows it. Null when the request queued nothing.
  batch_id INTEGER,
  reason TEXT NOT NULL,
  -- The words that it comes from, as they were typed.
  text TEXT NOT NULL,
  -- Of its button.
  label TEXT NOT NULL,
  -- As JSON, each with its whole mode.
  links TEXT NOT NULL
);
CREATE INDEX offers_by_batch ON offers (batch_id);

-- The messages that were taken as commands, so that no edit of one is read as a link.
CREATE TABLE command_messages (
  chat_id INTEGER NOT NULL,
  message_id INTEGER NOT NULL,
  -- Another bot numbers the messages of the same chat anew, so the date is part of the key.
  sent_at INTEGER NOT NULL,
  digest TEXT NOT NULL,
  UNIQUE (chat_id, message_id, sent_at)
);
