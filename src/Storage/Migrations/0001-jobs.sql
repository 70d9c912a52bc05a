-- One row, by which nodes tell that they share a database.
CREATE TABLE starfit.installation (id uuid PRIMARY KEY);
INSERT INTO starfit.installation VALUES (gen_random_uuid());

-- Documents are json, not jsonb, which would reorder keys and lose the sign of zero.
CREATE TABLE starfit.jobs (
    id          uuid PRIMARY KEY,
    state       text NOT NULL DEFAULT 'queued'
                CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    kind        text,
    spec        json,           -- null while the inputs arrive
    report      json,
    outputs     json,           -- name -> block ids
    error       json,           -- kind and message
    created_at  timestamptz NOT NULL DEFAULT now(),
    started_at  timestamptz,
    finished_at timestamptz
);
CREATE INDEX jobs_unfinished ON starfit.jobs (id) WHERE finished_at IS NULL;

CREATE TABLE starfit.stages (
    job      uuid NOT NULL REFERENCES starfit.jobs ON DELETE CASCADE,
    name     text COLLATE "C" NOT NULL,
    position integer NOT NULL,
    title    text NOT NULL,
    units    integer NOT NULL,
    PRIMARY KEY (job, name),
    UNIQUE (job, position)
);

-- Until a unit is finished, attempt and worker are those of its latest start; then they are those whose result counts.
CREATE TABLE starfit.units (
    job         uuid NOT NULL,
    stage       text COLLATE "C" NOT NULL,
    unit        integer NOT NULL,
    spec        json NOT NULL,
    attempt     integer NOT NULL DEFAULT 0,
    worker      text,
    started_at  timestamptz,
    finished_at timestamptz,
    PRIMARY KEY (job, stage, unit),
    FOREIGN KEY (job, stage) REFERENCES starfit.stages ON DELETE CASCADE
);

-- A block is one or more chunks, each of which gives the length of the whole.
CREATE TABLE starfit.blocks (
    job    uuid NOT NULL REFERENCES starfit.jobs ON DELETE CASCADE,
    stage  text COLLATE "C" NOT NULL,
    unit   integer NOT NULL,
    part   integer NOT NULL,
    chunk  integer NOT NULL,
    length integer NOT NULL,
    data   bytea NOT NULL,
    PRIMARY KEY (job, stage, unit, part, chunk)
);
-- Doubles hardly compress, and trying costs the server more than writing them.
ALTER TABLE starfit.blocks ALTER COLUMN data SET STORAGE EXTERNAL;
