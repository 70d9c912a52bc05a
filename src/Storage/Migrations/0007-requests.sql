-- A schedule holds its fit as a typed request. Its arguments remain as the words that people see.
ALTER TABLE starfit.schedules
    ADD COLUMN inputs  text[],
    ADD COLUMN reading json,
    ADD COLUMN request json;

-- The stored words were checked when they were stored. A request takes each value as the text that was typed.
DO $$
DECLARE
    switches CONSTANT text[] := '{interpolate,nonhomogeneous,global,area_weights,robust,radians}';
    of_reading CONSTANT text[] := '{value,columns,where,missing,domain,euler,radians}';
    stored record;
    words text[];
    parts text[];
    key text;
    given text;
    sets text[];
    how_read jsonb;
    how_fit jsonb;
BEGIN
    FOR stored IN SELECT name, arguments FROM starfit.schedules LOOP
        words := stored.arguments[2:];
        sets := '{}';
        how_read := '{}';
        how_fit := '{}';
        WHILE cardinality(words) > 0 LOOP
            parts := regexp_match(words[1], '^--([a-z-]+)(?:[=:](.*))?$');
            IF parts IS NULL AND words[1] <> '--' THEN
                sets := sets || words[1];
            END IF;
            words := words[2:];
            CONTINUE WHEN parts IS NULL;

            key := replace(replace(parts[1], '-', '_'), 'centers', 'centres');
            IF parts[2] <> '' THEN
                words := parts[2] || words;
            END IF;
            IF key <> ALL (switches) OR words[1] ~* '^\s*(true|false)\s*$' THEN
                given := words[1];
                words := words[2:];
            ELSE
                -- A switch that stands alone keeps a value that it was given before.
                given := coalesce((how_read || how_fit) ->> key, 'true');
            END IF;
            IF key = ANY (of_reading) THEN
                how_read := how_read || jsonb_build_object(key, given);
            ELSE
                how_fit := how_fit || jsonb_build_object(key, given);
            END IF;
        END LOOP;
        UPDATE starfit.schedules SET inputs = sets, reading = how_read, request = how_fit WHERE name = stored.name;
    END LOOP;
END $$;

ALTER TABLE starfit.schedules
    ALTER COLUMN inputs SET NOT NULL,
    ALTER COLUMN reading SET NOT NULL,
    ALTER COLUMN request SET NOT NULL;

-- input_summary has inputs, rows_read, rows_used and rows_dropped. run_by is the version whose units the job holds.
ALTER TABLE starfit.jobs
    ADD COLUMN input_summary json,
    ADD COLUMN run_by        text;

-- The operators of json refuse a document with a zero character anywhere.
CREATE FUNCTION pg_temp.readable(document json) RETURNS json LANGUAGE sql
    AS $$ SELECT replace(document::text, '\u0000', '\u0020')::json $$;

UPDATE starfit.jobs SET input_summary = (
    SELECT json_build_object(
        'inputs', data -> 'inputs', 'rows_read', data -> 'rows_read', 'rows_used', data -> 'rows_used',
        'rows_dropped', data -> 'rows_dropped')
    FROM pg_temp.readable(spec) AS whole,
        LATERAL (SELECT coalesce(whole -> 'job', whole)) AS undetached (job),
        LATERAL (SELECT coalesce(job -> 'fit' -> 'data', job -> 'data', job -> 'sources', job)) AS observations (data))
WHERE spec IS NOT NULL;

-- What an unfinished refit took over from the fit before it has an older layout. Without that it fits in full.
UPDATE starfit.jobs
SET spec = jsonb_set(pg_temp.readable(spec)::jsonb, '{last}', '{"parts": {}, "held_blocks": 0, "held_rows": 0}')
WHERE state <> 'succeeded' AND json_typeof(pg_temp.readable(spec) -> 'last') = 'object';

DROP FUNCTION pg_temp.readable;
