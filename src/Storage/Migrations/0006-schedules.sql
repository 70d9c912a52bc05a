CREATE TABLE starfit.schedules (
    name        text COLLATE "C" PRIMARY KEY,
    cron        text NOT NULL,
    timezone    text NOT NULL,
    arguments   text[] NOT NULL,
    window_days integer,
    keep        integer NOT NULL,
    paused      boolean NOT NULL DEFAULT false,
    created_at  timestamptz NOT NULL DEFAULT now(),
    last_firing bigint NOT NULL DEFAULT 0      -- the newest Hangfire job that has asked for a run
);

CREATE TABLE starfit.runs (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    schedule    text COLLATE "C" NOT NULL REFERENCES starfit.schedules ON DELETE CASCADE,
    trigger     text NOT NULL CHECK (trigger IN ('cron', 'manual')),
    state       text NOT NULL DEFAULT 'queued'
                CHECK (state IN ('queued', 'running', 'succeeded', 'skipped', 'failed', 'cancelled')),
    job         uuid REFERENCES starfit.jobs,
    provenance  json,
    version     integer,
    reason      text,                          -- why it gave no model
    created_at  timestamptz NOT NULL DEFAULT now(),
    finished_at timestamptz
);
-- A schedule has at most one run under way, and one that waits for it.
CREATE UNIQUE INDEX runs_unfinished ON starfit.runs (schedule, state) WHERE finished_at IS NULL;
CREATE INDEX runs_in_order ON starfit.runs (schedule, id);

-- A version's bytes are the output "model" of its job.
CREATE TABLE starfit.models (
    name       text COLLATE "C" NOT NULL,
    version    integer NOT NULL,
    job        uuid NOT NULL REFERENCES starfit.jobs,
    provenance json NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (name, version)
);

-- The blocks that a schedule's last good run left for the next. With no schedule, they go once no job reads them.
CREATE TABLE starfit.keepsakes (
    job      uuid PRIMARY KEY REFERENCES starfit.jobs,
    schedule text COLLATE "C" UNIQUE REFERENCES starfit.schedules ON DELETE SET NULL,
    format   integer NOT NULL,
    parts    json NOT NULL,                    -- name -> block ids
    provenance json NOT NULL
);
