-- Every site that was applied, as it was written. The highest id is the one in force.
CREATE TABLE sites (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    source text NOT NULL,
    applied timestamptz NOT NULL DEFAULT now()
);

-- One row. It counts the changes to the site and the samples, and writers take turns on its lock.
CREATE TABLE inputs (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    revision bigint NOT NULL
);
INSERT INTO inputs (revision) VALUES (0);

-- A workload, or a pool or component that was measured as a whole.
CREATE TABLE series (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL,
    is_component boolean NOT NULL,
    sample_count bigint NOT NULL DEFAULT 0,
    first_time timestamptz,
    last_time timestamptz,
    UNIQUE (name, is_component)
);

-- NULL is unknown, never zero. `series` has no foreign key, which would be checked row by row.
CREATE TABLE samples (
    series integer NOT NULL,
    time timestamptz NOT NULL,
    pool text,
    iops double precision,
    read_iops double precision,
    write_iops double precision,
    read_bytes_per_second double precision,
    write_bytes_per_second double precision,
    latency_ms double precision,
    concurrency double precision,
    sequential double precision,
    cache_hit double precision,
    limit_iops double precision,
    throttled double precision,
    copy_read_bytes_per_second double precision,
    copy_write_bytes_per_second double precision,
    PRIMARY KEY (series, time)
) PARTITION BY RANGE (time);

-- `month` is its first midnight, in UTC. Attaching, unlike PARTITION OF, does not block readers.
CREATE FUNCTION add_samples_partition(month timestamp) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    name text := 'samples_' || to_char(month, 'YYYY_MM');
BEGIN
    IF to_regclass(name) IS NULL THEN
        EXECUTE format('CREATE TABLE %I (LIKE samples)', name);
        EXECUTE format('ALTER TABLE samples ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)', name,
                       month AT TIME ZONE 'UTC', (month + interval '1 month') AT TIME ZONE 'UTC');
    END IF;
END
$$;

-- One row: all the models, each with its error, as learned from that revision of the inputs.
CREATE TABLE models (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    revision bigint NOT NULL,
    learned timestamptz NOT NULL DEFAULT now(),
    body json NOT NULL
);

CREATE TABLE plans (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    state text NOT NULL DEFAULT 'planning' CHECK (state IN
        ('planning', 'failed', 'proposed', 'approved', 'rejected', 'cancelled', 'superseded')),
    created timestamptz NOT NULL DEFAULT now(),
    decided timestamptz,
    -- What was asked for. NULL leaves it to the site.
    window_seconds bigint,
    budget double precision,
    planner text,
    -- While it is being made.
    attempts integer NOT NULL DEFAULT 0,
    stage text,
    progress double precision,
    failure text,
    -- Once it is made. None of these ever changes, so approval binds what was shown.
    site bigint REFERENCES sites,
    window_end timestamptz,
    summary json,
    body json
);
CREATE UNIQUE INDEX one_approved_plan ON plans (state) WHERE state = 'approved';
