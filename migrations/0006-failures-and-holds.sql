-- Part of the video arrived and plays, so a retry in the `partial` mode would keep it.
ALTER TABLE tasks ADD COLUMN can_keep_partial INTEGER NOT NULL DEFAULT 0;
