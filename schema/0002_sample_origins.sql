-- More that a sample can say: where its latency comes from, and the space in use.
ALTER TABLE samples
    ADD latency_has_throttle double precision,
    ADD latency_is_device double precision,
    ADD used_bytes double precision;
