-- Where webhooks go. A URL often holds a secret, so only its SHA-256 and its host are kept.
CREATE TABLE receivers (
    digest text PRIMARY KEY,
    label text NOT NULL,
    seen timestamptz NOT NULL DEFAULT now(), -- when a running server last had it
    delivered bigint NOT NULL DEFAULT 0,
    abandoned bigint NOT NULL DEFAULT 0
);

-- What each has been told, and is not told again: a goal until it is restored, a plan for good.
CREATE TABLE notices (
    receiver text NOT NULL REFERENCES receivers ON DELETE CASCADE,
    event text NOT NULL,
    subject text NOT NULL,
    PRIMARY KEY (receiver, event, subject)
);

-- The events that are yet to be delivered. A receiver gets its own in order of `id`.
CREATE TABLE outbox (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    receiver text NOT NULL REFERENCES receivers ON DELETE CASCADE,
    key uuid NOT NULL DEFAULT gen_random_uuid(),
    created timestamptz NOT NULL DEFAULT now(),
    body json NOT NULL,
    attempts integer NOT NULL DEFAULT 0,
    refusals integer NOT NULL DEFAULT 0,
    due timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON outbox (receiver, id);
