-- What only a gate can measure: each request's latency, its wait, and the device time that it takes.
ALTER TABLE samples
    ADD latency_p50_ms double precision,
    ADD latency_p95_ms double precision,
    ADD latency_p99_ms double precision,
    ADD latency_p999_ms double precision,
    ADD queue_wait_ms double precision,
    ADD device_time double precision;
