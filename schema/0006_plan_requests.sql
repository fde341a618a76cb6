-- The search's settings that a plan was asked for with: {effort, seed, time_limit}.
ALTER TABLE plans ADD COLUMN search json;
