-- A workload on several hosts has a series for each. Imported samples have the host ''.
ALTER TABLE series
    ADD host text NOT NULL DEFAULT '',
    DROP CONSTRAINT series_name_is_component_key,
    ADD UNIQUE (name, is_component, host);

CREATE TABLE agents (
    name text PRIMARY KEY,
    token_digest text UNIQUE, -- NULL once it is revoked
    enrolled timestamptz NOT NULL DEFAULT now(),
    -- What is true on the host, as of `seen`.
    seen timestamptz,
    report json,
    -- What should be. The version rises with each change.
    desired text NOT NULL DEFAULT '',
    version bigint NOT NULL DEFAULT 0
);

-- One row. `layout` counts the changes to placements and to acquired pools.
CREATE TABLE automation (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    paused boolean NOT NULL DEFAULT false,
    layout bigint NOT NULL DEFAULT 0
);
INSERT INTO automation DEFAULT VALUES;

-- A plan that was approved before this step has no `approved` time and no actions, so it never runs.
ALTER TABLE plans
    DROP CONSTRAINT plans_state_check,
    ADD CHECK (state IN ('planning', 'failed', 'proposed', 'approved', 'rejected', 'cancelled',
                         'superseded', 'done', 'incomplete')),
    ADD layout bigint NOT NULL DEFAULT 0,
    -- Why the server asked for it by itself, and whether it has thought about approving it.
    ADD cause text,
    ADD for_missed_goal boolean NOT NULL DEFAULT false,
    ADD considered boolean NOT NULL DEFAULT false,
    ADD approved timestamptz,
    -- Its throttles last until `withdrawn`, which is when the next plan starts.
    ADD withdrawn timestamptz,
    ADD withdrawn_as text CHECK (withdrawn_as IN ('cancelled', 'superseded'));

-- The actions of approved plans. server/execute/machine.c has the transitions.
CREATE TABLE actions (
    plan bigint NOT NULL REFERENCES plans,
    number integer NOT NULL, -- its place in the plan, from 1
    kind text NOT NULL,
    body json NOT NULL,
    due timestamptz NOT NULL,
    deadline timestamptz NOT NULL,
    needs integer[] NOT NULL, -- the numbers of those that must succeed first
    state text NOT NULL DEFAULT 'pending' CHECK (state IN
        ('pending', 'running', 'stopping', 'awaiting',
         'succeeded', 'failed', 'held', 'expired', 'advised', 'cancelled')),
    unfinished boolean NOT NULL GENERATED ALWAYS AS
        (state IN ('pending', 'running', 'stopping', 'awaiting')) STORED,
    -- What people have said.
    cleared boolean NOT NULL,
    confirmed boolean NOT NULL DEFAULT false,
    bytes_per_second double precision,
    -- Each start is a new task, which an agent runs at most once.
    host text REFERENCES agents,
    task uuid,
    progress double precision,
    note text,
    started timestamptz,
    changed timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (plan, number)
);
CREATE INDEX unfinished_actions ON actions (due) WHERE unfinished;

-- Every move that has happened. A workload's last one stands over the site, for as long as the site
-- goes on naming the pool that it named then.
CREATE TABLE placements (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    workload text NOT NULL,
    from_pool text NOT NULL,
    to_pool text NOT NULL,
    since timestamptz NOT NULL DEFAULT now(),
    in_force boolean NOT NULL DEFAULT true
);

-- Pools that were bought. Each is added to the site, until the site has a pool of that name.
CREATE TABLE acquired_pools (
    name text PRIMARY KEY,
    body json NOT NULL,
    since timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE audit (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time timestamptz NOT NULL DEFAULT clock_timestamp(),
    who text NOT NULL,
    what text NOT NULL,
    why text,
    plan bigint REFERENCES plans
);
CREATE INDEX ON audit (plan);
