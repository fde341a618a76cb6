-- How long each kind of row is kept. NULL is for ever. A roll-up has no rows before its `horizon`.
CREATE TABLE retention (
    tier text PRIMARY KEY,
    place integer NOT NULL, -- in lists
    keep_seconds bigint CHECK (keep_seconds > 0),
    horizon timestamptz NOT NULL DEFAULT '-infinity'
);
INSERT INTO retention (tier, place, keep_seconds) VALUES
    ('raw', 1, 7 * 86400), ('five_minute', 2, 90 * 86400), ('hourly', 3, NULL), ('imported', 4, NULL);

-- A stock is the rows of one tier in one partition, and is dropped whole. Agents' samples, which
-- are the tier `raw`, and imported ones may share a partition of `samples`.
CREATE TABLE stocks (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    tier text NOT NULL REFERENCES retention,
    kept_as text NOT NULL REFERENCES retention,
    parent text NOT NULL,
    partition text NOT NULL,
    start timestamptz NOT NULL,
    until timestamptz NOT NULL,
    created timestamptz NOT NULL DEFAULT now(),
    is_dropped boolean NOT NULL DEFAULT false
);
CREATE UNIQUE INDEX ON stocks (tier, start) WHERE NOT is_dropped;

CREATE FUNCTION five_minutes_of(timestamptz) RETURNS timestamptz LANGUAGE sql IMMUTABLE
    RETURN date_bin('5 minutes', $1, 'epoch');
CREATE FUNCTION hour_of(timestamptz) RETURNS timestamptz LANGUAGE sql IMMUTABLE
    RETURN date_bin('1 hour', $1, 'epoch');
CREATE FUNCTION tier_of(host text) RETURNS text LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN host = '' THEN 'imported' ELSE 'raw' END;

-- The five-minute rows are up to date before this, and the hourly ones before its hour. NULL if all
-- are. Whoever writes a sample moves it back, in the same transaction.
ALTER TABLE series ADD unrolled_from timestamptz, SET (fillfactor = 70);
UPDATE series SET unrolled_from = five_minutes_of(first_time);

-- Each row sums up the samples of one stock. While that lasts the row can be made again; a sample
-- that comes after it is dropped goes into a new stock, and so into a row of its own.
CREATE TABLE samples_5m (
    stock integer NOT NULL,
    LIKE samples, -- means; `throttled` is the share of the samples that were
    peak_iops double precision,
    peak_read_bytes_per_second double precision,
    peak_write_bytes_per_second double precision,
    peak_latency_ms double precision,
    count integer NOT NULL,
    -- Of its first and last samples, from `time`.
    first_second smallint NOT NULL,
    last_second smallint NOT NULL,
    PRIMARY KEY (series, time, stock)
) PARTITION BY RANGE (time);

CREATE TABLE samples_1h (
    LIKE samples_5m,
    -- Its busiest five minutes.
    busiest_iops double precision,
    busiest_minute smallint,
    PRIMARY KEY (series, time, stock)
) PARTITION BY RANGE (time);

-- The finest rows that stand for samples which are gone.
CREATE VIEW sole_rollups AS
    SELECT 300 AS seconds, *, NULL::float8 AS busiest_iops, NULL::smallint AS busiest_minute
        FROM samples_5m WHERE stock IN (SELECT id FROM stocks WHERE is_dropped)
        AND time < (SELECT max(until) FROM stocks WHERE is_dropped AND parent = 'samples')
    UNION ALL
    SELECT 3600, * FROM samples_1h WHERE stock IN (SELECT id FROM stocks WHERE is_dropped)
        AND time < (SELECT horizon FROM retention WHERE tier = 'five_minute');

-- For an export, which reads it a series at a time.
CREATE VIEW peaks AS
    SELECT id AS series, kept.* FROM series, LATERAL (
        SELECT time, seconds, count, peak_iops, peak_read_bytes_per_second, peak_write_bytes_per_second,
            peak_latency_ms, busiest_iops, busiest_minute FROM sole_rollups WHERE series = id OFFSET 0) kept;

-- Attaching, unlike PARTITION OF, blocks neither readers nor writers.
CREATE FUNCTION attach_partition(stock stocks) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)',
                   stock.parent, stock.partition, stock.start, stock.until);
END
$$;

-- Makes room for a tier's rows of that day. Agents get a partition a day, so that theirs go soon
-- after they expire. The rest get one a month, unless that month is divided already.
CREATE FUNCTION open_stock(wanted text, day timestamptz) RETURNS void LANGUAGE plpgsql
SET TimeZone = 'UTC' AS $$
DECLARE
    home text := CASE wanted WHEN 'five_minute' THEN 'samples_5m' WHEN 'hourly' THEN 'samples_1h'
                 ELSE 'samples' END;
    month timestamptz := date_trunc('month', day);
    is_daily boolean;
    stock stocks;
BEGIN
    PERFORM FROM stocks WHERE tier = wanted AND NOT is_dropped AND start <= day AND day < until;
    IF FOUND THEN RETURN; END IF;
    PERFORM pg_advisory_xact_lock(x'70617274'::int, hashtext(home)); -- "part"
    SELECT * INTO stock FROM stocks WHERE parent = home AND NOT is_dropped
        AND start <= day AND day < until ORDER BY tier = wanted DESC;
    IF stock.tier = wanted THEN RETURN; END IF;
    IF NOT FOUND THEN
        is_daily := wanted = 'raw' AND month + interval '1 month' > now() OR EXISTS (SELECT FROM stocks
            WHERE parent = home AND NOT is_dropped AND date_trunc('month', start) = month);
        stock.parent := home;
        stock.partition := home || to_char(day, CASE WHEN is_daily THEN '_YYYY_MM_DD' ELSE '_YYYY_MM' END);
        stock.start := CASE WHEN is_daily THEN date_trunc('day', day) ELSE month END;
        stock.until := stock.start + CASE WHEN is_daily THEN interval '1 day' ELSE interval '1 month' END;
        EXECUTE format('CREATE TABLE %I (LIKE %I)', stock.partition, home);
        PERFORM attach_partition(stock);
    END IF;
    INSERT INTO stocks (tier, kept_as, parent, partition, start, until)
        VALUES (wanted, wanted, home, stock.partition, stock.start, stock.until);
END
$$;

-- An earlier server that is still running would write samples that are never rolled up.
DROP FUNCTION add_samples_partition;

-- What agents sent before this step was to be kept for good, so it lasts as long as imports do.
INSERT INTO stocks (tier, kept_as, parent, partition, start, until)
    SELECT DISTINCT tier_of(host), 'imported', 'samples', relname, start, until
    FROM pg_inherits JOIN pg_class ON oid = inhrelid,
        LATERAL (SELECT to_date(right(relname, 7), 'YYYY_MM')::timestamp AS month) named,
        LATERAL (SELECT month AT TIME ZONE 'UTC' AS start,
                     (month + interval '1 month') AT TIME ZONE 'UTC' AS until) bounds, series
    WHERE inhparent = 'samples'::regclass AND first_time < until AND last_time >= start;

-- Those that may go now. Old rows that have only just come get their full time too. Samples stay
-- until they are rolled up, and for the hours that are read as they came. Roll-ups go oldest first.
CREATE VIEW expired_stocks AS
    SELECT stocks.* FROM stocks JOIN retention ON retention.tier = kept_as
    WHERE NOT is_dropped AND until + interval '3 hours' < now()
        AND greatest(until, created) + make_interval(secs => keep_seconds) < now()
        AND CASE WHEN parent = 'samples'
            THEN NOT EXISTS (SELECT FROM series WHERE tier_of(host) = stocks.tier AND unrolled_from < until)
            ELSE NOT EXISTS (SELECT FROM stocks older
                WHERE older.tier = stocks.tier AND NOT older.is_dropped AND older.start < stocks.start) END;

-- Drops a stock's partition. The other stock in it, if there is one, moves to a new partition first.
CREATE FUNCTION drop_stock(stock stocks) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    UPDATE stocks SET is_dropped = true WHERE id = stock.id;
    UPDATE retention SET horizon = stock.until WHERE tier = stock.tier AND stock.parent <> 'samples';
    IF NOT EXISTS (SELECT FROM stocks WHERE partition = stock.partition AND NOT is_dropped) THEN
        EXECUTE format('DROP TABLE %I', stock.partition);
        RETURN;
    END IF;
    EXECUTE format('CREATE TABLE samples_staying (LIKE samples);'
                   'INSERT INTO samples_staying SELECT * FROM %1$I WHERE series = ANY (ARRAY('
                   '    SELECT id FROM series WHERE tier_of(host) <> %2$L));'
                   'DROP TABLE %1$I; ALTER TABLE samples_staying RENAME TO %1$I',
                   stock.partition, stock.tier);
    PERFORM attach_partition(stock);
END
$$;

-- Drops the oldest expired stock, and gives it. It gives none while the tables are in long use, as
-- by a backup, since everyone else would have to queue behind its lock.
CREATE FUNCTION drop_expired_stock() RETURNS SETOF stocks LANGUAGE plpgsql SET lock_timeout = '250ms' AS $$
DECLARE
    stock stocks;
BEGIN
    IF NOT EXISTS (SELECT FROM expired_stocks) THEN RETURN; END IF;
    LOCK ONLY samples, ONLY samples_5m, ONLY samples_1h;
    SET LOCAL lock_timeout = '2s'; -- autovacuum gives way after one
    PERFORM FROM retention FOR NO KEY UPDATE;
    FOR stock IN SELECT * FROM expired_stocks ORDER BY start LIMIT 1 LOOP
        PERFORM drop_stock(stock);
        UPDATE inputs SET revision = revision + 1;
        RETURN NEXT stock;
    END LOOP;
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
    RETURN;
END
$$;
