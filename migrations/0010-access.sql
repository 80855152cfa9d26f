-- Sign-in links, sessions, API tokens and download links. Only the hash of each secret is stored.
CREATE TABLE access_keys (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  kind TEXT NOT NULL,
  hash TEXT NOT NULL UNIQUE,
  -- A token's name, or the browser of a session.
  name TEXT NOT NULL,
  -- For a download link: the item, and the place of the file among the item's files.
  item_id INTEGER,
  file_index INTEGER,
  created_at REAL NOT NULL,
  used_at REAL,
  expires_at REAL
);
CREATE UNIQUE INDEX tokens_by_name ON access_keys (name) WHERE kind = 'token';

-- A feed's secret is stored as it is, because its address is shown again whenever it is asked for.
CREATE TABLE podcast_feeds (
  secret TEXT PRIMARY KEY,
  -- NULL for the feed of the audio that was sent by hand.
  subscription_id INTEGER UNIQUE REFERENCES subscriptions ON DELETE CASCADE
) WITHOUT ROWID;

CREATE INDEX items_audio_by_hand ON items (id) WHERE subscription_id IS NULL AND mode LIKE 'audio%';
