-- The size of an item's picture. NULL for sound alone, and for a file that has not been measured.
ALTER TABLE items ADD COLUMN width INTEGER;
ALTER TABLE items ADD COLUMN height INTEGER;

-- After an upgrade to another cap, a link is a duplicate in this variant as well as in the item's first one.
ALTER TABLE items ADD COLUMN upgraded_variant TEXT;

-- The quality that its site listed and did not hand out.
ALTER TABLE items ADD COLUMN withheld INTEGER;

-- The items that the service tries to upgrade by itself.
CREATE TABLE upgrade_retries (
  item_id INTEGER PRIMARY KEY REFERENCES items ON DELETE CASCADE,
  tries INTEGER NOT NULL,
  -- NULL when only a newer yt-dlp than `ytdlp` brings another try.
  due_at REAL,
  ytdlp TEXT NOT NULL
);

-- The item whose file the task is to replace.
ALTER TABLE tasks ADD COLUMN upgrade_of INTEGER;
CREATE INDEX tasks_by_upgrade ON tasks (upgrade_of) WHERE upgrade_of IS NOT NULL;

-- The item whose earlier file the entry holds. `item_id` is then the id under which that file would come back.
ALTER TABLE trash ADD COLUMN upgraded_item_id INTEGER;
CREATE INDEX trash_by_upgrade ON trash (upgraded_item_id) WHERE upgraded_item_id IS NOT NULL;
