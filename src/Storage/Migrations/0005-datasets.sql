CREATE TABLE starfit.datasets (
    name       text COLLATE "C" PRIMARY KEY,
    domain     text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);

-- The rows of one file. A batch that is in no data set goes once it has expired and no job reads it.
CREATE TABLE starfit.batches (
    id         uuid PRIMARY KEY,
    dataset    text COLLATE "C" REFERENCES starfit.datasets ON DELETE SET NULL,
    position   bigint,                  -- grows with each batch that joins a data set
    sha256     text NOT NULL,           -- of the file
    options    text[] NOT NULL,         -- how it was read
    summary    json,                    -- null while its blocks arrive
    rows_used  bigint,
    coverage   bit varying,
    dated      timestamptz,             -- what a window goes by
    added_at   timestamptz,
    expires_at timestamptz NOT NULL,
    UNIQUE (dataset, sha256)
);
CREATE SEQUENCE starfit.batch_positions;

CREATE TABLE starfit.batch_blocks (
    batch  uuid NOT NULL REFERENCES starfit.batches ON DELETE CASCADE,
    block  integer NOT NULL,
    chunk  integer NOT NULL,
    length integer NOT NULL,
    data   bytea NOT NULL,
    PRIMARY KEY (batch, block, chunk)
);
ALTER TABLE starfit.batch_blocks ALTER COLUMN data SET STORAGE EXTERNAL;

-- An input of a job that is stored elsewhere: block source_unit of a batch, or a block of another job.
CREATE TABLE starfit.links (
    job          uuid NOT NULL REFERENCES starfit.jobs ON DELETE CASCADE,
    input        integer NOT NULL,
    batch        uuid REFERENCES starfit.batches,
    source       uuid REFERENCES starfit.jobs,
    source_stage text COLLATE "C",
    source_unit  integer NOT NULL,
    source_part  integer,
    PRIMARY KEY (job, input),
    CHECK ((batch IS NULL) <> (source IS NULL))
);
CREATE INDEX links_to_batches ON starfit.links (batch);
