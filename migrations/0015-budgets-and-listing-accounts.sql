-- The starts of the last hour on each site that has an hourly budget. `route` names an account, a proxy or neither.
CREATE TABLE site_starts (site TEXT NOT NULL, route TEXT NOT NULL, at REAL NOT NULL);
CREATE INDEX site_starts_by_time ON site_starts (site, route, at);

-- The account with which a subscription is listed; '' once its list was seen signed out, and NULL before either.
ALTER TABLE subscriptions ADD COLUMN listed_with TEXT;
