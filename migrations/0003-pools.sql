-- The health of accounts and proxies, as JSON. Cookies and passwords are never stored.
CREATE TABLE pool_members (
  kind TEXT NOT NULL,
  name TEXT NOT NULL,
  health TEXT NOT NULL,
  PRIMARY KEY (kind, name)
) WITHOUT ROWID;
