-- People's and programs' tokens. Only digests are kept, here and for sessions.
CREATE TABLE tokens (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('viewer', 'operator', 'admin')),
    digest text UNIQUE, -- NULL once it is revoked
    created timestamptz NOT NULL DEFAULT now(),
    revoked timestamptz
);

-- A browser that has signed in. It can do what its token can, for as long as that works.
CREATE TABLE sessions (
    digest text PRIMARY KEY,
    token_digest text NOT NULL,
    expires timestamptz NOT NULL
);

-- Names and patterns of the workloads that an agent may speak for; NULL if none were given.
ALTER TABLE agents ADD workloads json;

-- The name of the token that asked for it, or '' for a server's admin.token.
ALTER TABLE plans ADD requested_by text;

-- A server from before TLS goes on listening where it did. now() is the start of this upgrade.
ALTER TABLE automation ADD predates_tls boolean NOT NULL DEFAULT false;
UPDATE automation SET predates_tls = EXISTS (SELECT FROM schema_migrations WHERE applied < now());
