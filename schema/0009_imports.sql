-- An import that is too large for one request waits here, in parts, until it is committed whole.
CREATE TABLE imports (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    touched timestamptz NOT NULL DEFAULT now()
);

-- A crash empties it, which the commit sees by counting the parts.
CREATE UNLOGGED TABLE import_parts (
    import bigint NOT NULL REFERENCES imports ON DELETE CASCADE,
    number bigint NOT NULL, -- from 1
    body text NOT NULL,
    PRIMARY KEY (import, number)
);
-- Each is read once, so compressing it would only take time.
ALTER TABLE import_parts ALTER body SET STORAGE EXTERNAL;
