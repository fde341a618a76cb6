-- What each pool's live controller last decided. `orders` is the part of `body` that hosts carry
-- out, and it counts only until `lapses`.
CREATE TABLE verdicts (
    pool text PRIMARY KEY,
    decided timestamptz NOT NULL,
    lapses timestamptz NOT NULL,
    body json NOT NULL,
    orders json NOT NULL
);

-- What the controllers did, or in the watch mode would have done. Only the latest are kept.
CREATE TABLE control_events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    pool text NOT NULL,
    workload text,
    what text NOT NULL,
    why text
);
CREATE INDEX ON control_events (workload, id);

-- The pools that are in SMART's unexpected mode, each with the plan that it has asked for.
CREATE TABLE surges (
    pool text PRIMARY KEY,
    body json NOT NULL,
    plan bigint REFERENCES plans
);

-- The keys of agents' messages to each other derive from this. It changes when a token is withdrawn.
ALTER TABLE automation ADD peer_secret uuid NOT NULL DEFAULT gen_random_uuid();
