ALTER TABLE starfit.jobs
    ADD COLUMN request_key  text UNIQUE,                -- makes creation repeatable
    ADD COLUMN memory_bytes bigint NOT NULL DEFAULT 0,  -- what a worker needs for it, as estimated
    ADD COLUMN retries      integer NOT NULL DEFAULT 0,
    ADD COLUMN retry_until  timestamptz;                -- set while a failed or cancelled job keeps its blocks
CREATE INDEX jobs_retryable ON starfit.jobs (retry_until) WHERE retry_until IS NOT NULL;

-- Every start of a unit. A worker takes a unit in hand before a thread is free, so seconds is less than the time between.
CREATE TABLE starfit.attempts (
    id          bigint GENERATED ALWAYS AS IDENTITY,
    job         uuid NOT NULL REFERENCES starfit.jobs ON DELETE CASCADE,
    stage       text COLLATE "C" NOT NULL,
    unit        integer NOT NULL,
    attempt     integer NOT NULL,
    worker      text NOT NULL,
    started_at  timestamptz NOT NULL,
    finished_at timestamptz,
    seconds     double precision,
    outcome     text CHECK (outcome IN ('done', 'failed', 'interrupted', 'lost', 'overtaken')),
    error       text,
    PRIMARY KEY (job, stage, unit, attempt)
);
CREATE INDEX attempts_in_order ON starfit.attempts (job, id);
