-- One row: the lease of the coordinator that leads, and how workers reach it.
CREATE TABLE starfit.leader (
    one        boolean PRIMARY KEY DEFAULT true CHECK (one),
    term       uuid,            -- null while nobody leads
    machine    text,
    address    text,            -- null until the leader listens
    version    text,
    uses_tls   boolean,
    workers    json NOT NULL DEFAULT '[]',
    renewed_at timestamptz
);
INSERT INTO starfit.leader DEFAULT VALUES;
