-- What format 2 adds to format-1.sql.
CREATE TABLE classes (
    id INTEGER PRIMARY KEY,  -- their order
    collection INTEGER NOT NULL REFERENCES collections ON DELETE CASCADE,
    task TEXT NOT NULL,
    name TEXT NOT NULL,
    UNIQUE (collection, task, name)
);
CREATE TABLE marks (
    task TEXT NOT NULL,
    image INTEGER NOT NULL REFERENCES images ON DELETE CASCADE,
    class TEXT NOT NULL,
    PRIMARY KEY (image, task)
);
CREATE TABLE predictions (
    task TEXT NOT NULL,
    image INTEGER NOT NULL REFERENCES images ON DELETE CASCADE,
    class TEXT NOT NULL,
    confidence REAL NOT NULL,
    PRIMARY KEY (image, task)
);
INSERT INTO classes SELECT 1, id, 'weather', 'été' FROM collections WHERE name = 'photos';
INSERT INTO marks SELECT 'weather', min(id), 'été' FROM images WHERE problem IS NULL;
INSERT INTO predictions SELECT 'weather', min(id), 'été', 0.5 FROM images WHERE problem IS NULL;
PRAGMA user_version = 2;
