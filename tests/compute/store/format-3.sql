-- What format 3 adds to format-2.sql.
-- A collection that was added through a hosted dashboard may not lead, by links, outside the roots.
ALTER TABLE collections ADD COLUMN confined INTEGER NOT NULL DEFAULT 0;
CREATE TABLE selections (
    token TEXT PRIMARY KEY,
    ids BLOB NOT NULL  -- the steps between sorted image ids, as little-endian int64, deflated
);
CREATE TABLE named_selections (
    collection INTEGER NOT NULL REFERENCES collections ON DELETE CASCADE,
    name TEXT NOT NULL,
    token TEXT NOT NULL REFERENCES selections,
    PRIMARY KEY (collection, name)
);
CREATE TABLE saved_views (
    collection INTEGER NOT NULL REFERENCES collections ON DELETE CASCADE,
    name TEXT NOT NULL,
    page TEXT NOT NULL,
    query TEXT NOT NULL,  -- JSON: the link's parameters, without the collection
    PRIMARY KEY (collection, name)
);
CREATE TABLE tags (
    image INTEGER NOT NULL REFERENCES images ON DELETE CASCADE,
    tag TEXT NOT NULL,
    PRIMARY KEY (image, tag)
);
CREATE TABLE kept_values (
    image INTEGER NOT NULL REFERENCES images ON DELETE CASCADE,
    name TEXT NOT NULL,  -- of the column
    value TEXT NOT NULL,
    PRIMARY KEY (image, name)
);
CREATE TABLE users (name TEXT PRIMARY KEY, password TEXT);  -- an scrypt hash, or NULL for a token alone
CREATE TABLE credentials (
    digest TEXT PRIMARY KEY,  -- SHA-256 of the secret
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    kind TEXT NOT NULL,  -- session or token
    expires REAL NOT NULL
);
CREATE TABLE failed_sign_ins (name TEXT NOT NULL, address TEXT NOT NULL, at REAL NOT NULL);
UPDATE collections SET confined = 1;
INSERT INTO selections VALUES ('0fb84472ffe2b1591c692c9d', X'789c6364800016280d0000400006');
INSERT INTO named_selections SELECT id, 'été', '0fb84472ffe2b1591c692c9d' FROM collections WHERE name = 'photos';
INSERT INTO saved_views SELECT id, 'Hues', '/plots', '{"sort": "hue"}' FROM collections WHERE name = 'photos';
INSERT INTO tags SELECT image, 'a' FROM marks UNION SELECT image, 'b' FROM marks;
INSERT INTO kept_values SELECT image, 'cluster', 'sea 2' FROM marks;
INSERT INTO users VALUES ('ann', 'scrypt:32768:8:1$LtCc0cOUiLIusGuz$069a2ba6c9a245482141f099ff1917ef3798fb6626c96ac84942372e9f1ef7c76ac8d8a160f6b1796770912f8740180400de04926b484c56787999c6c0a72520');
INSERT INTO credentials VALUES ('2bb80d537b1da3e38bd30361aa855686bde0eacd7162fef6a25fe97bf527a25b', 'ann', 'token', 9e999);
PRAGMA user_version = 3;
