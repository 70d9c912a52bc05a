#!/usr/bin/env python3
"""Records in ../Fixtures a database that a released coordinator and worker wrote, and what that release goes on to do with it.

    export PGHOST=127.0.0.1 PGUSER=starfit PGDATABASE=scratch
    createdb
    python3 tests/Service.Tests/Released/record.py FOLDER/starfit

The database must be empty, and psql and pg_dump on the PATH. The fixtures are those of commit 7f80beb. They are promises to
users: never record them again to make a test pass. Cli.Tests/Released/record.py describes their form.
"""

import gzip
import hashlib
import json
import os
import re
import runpy
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from types import SimpleNamespace

TESTS = Path(__file__).resolve().parents[2]
FIXTURES = TESTS / "Service.Tests" / "Fixtures"
COMMAND_FIXTURES = TESTS / "Cli.Tests" / "Released" / "Fixtures"
shared = SimpleNamespace(**runpy.run_path(str(COMMAND_FIXTURES.parent / "record.py")))

# 29 February, so that only a test starts runs.
SELDOM = "0 2 29 2 *"
READING = "--columns lon=lon,lat=lat,value=value,weight=weight --where flag==0"
SETTLED = "--mesh octahedron:1 --smoothing 1e-3"
STAGED = "few.csv --mesh octahedron:2 --smoothing 1e-3 --unit-size 20"

# For each schedule, its own options and those of its fit.
SCHEDULES = {
    "settled": ("--timezone Europe/Berlin --keep 5", "dataset:heights --mesh=octahedron:1 --smoothing=1e-3 --detrend none"),
    "automatic": ("--window 36500", "--resolution 20 dataset:heights"),
    "tension": ("", "dataset:heights --mesh icosahedron:0 --smoothing 0.01 --tension auto --global"),
    "robust": ("", f"dataset:heights --robust {SETTLED}"),
    "bezier": ("", "dataset:heights --mesh octahedron:0 --degree 3 --nonhomogeneous --odd-weight .4 --smoothing:1E-3"),
    "harmonic": ("", "dataset:heights --method harmonic --degree 3 --penalty-order 1 --smoothing 1e-3"),
    "centres": ("", "dataset:heights --kernel gaussian:sigma=2.5 --centers 12"),
    "rotation": ("", "dataset:poses --domain rotation --smoothing 1e-4"),
    "paused": ("", "dataset:poses --domain=rotation --degree 2 --smoothing 0"),
    "steady": ("", f"dataset:steady {SETTLED}"),
    "under-way": ("", f"dataset:growing {SETTLED}"),
    "overdue": ("", f"dataset:growing {SETTLED} --tension 0.1"),
}

# For each job, its command and the ways to fetch its results: see fetch().
SPHERE = ["at sphere-points.csv"]
ROTATION = ["at rotation-points.csv"]
FINISHED = {
    "finished fit": (f"fit sphere.csv {SETTLED}", SPHERE),
    "finished grid": ("grid quintic.sfit -I 60 --gradient", ["table"]),
    "finished eval": ("eval quintic.sfit --at sphere-points.csv --uncertainty", ["table"]),
}
CANCELLED = {"cancelled spline": (f"fit {STAGED} --tension 0.1", SPHERE)}
HALF_DONE = {
    "half-done harmonic": ("fit sphere.csv --method harmonic --degree 3 --smoothing 1e-3", SPHERE),
    "half-done spline": (f"fit {STAGED}", SPHERE),
}
QUEUED = {
    "queued spline": ("fit sphere.csv --resolution 30", SPHERE),
    "queued interpolation": ("fit few.csv --interpolate", SPHERE),
    "queued bezier": (f"fit sphere.csv {SETTLED} --degree 3 --smoothness 1", SPHERE),
    "queued data set": (f"fit dataset:steady {SETTLED}", SPHERE),
    "queued fit and grid": (f"fit sphere.csv {SETTLED} --grid unused.csv -I 60 -R d", ["table"]),
    "queued robust": (f"fit sphere.csv {SETTLED} --robust --outliers unused.csv", [*SPHERE, "csv outliers"]),
    "queued residuals": (f"fit few.csv {SETTLED} --residuals unused.csv", ["csv residuals"]),
    "queued harmonic": ("fit sphere.csv --method harmonic --degree 3 --smoothing 1e-3 --area-weights", SPHERE),
    "queued kernel": ("fit few.csv --kernel poisson:h=0.6", SPHERE),
    "queued surface spline": ("fit rotations.csv --domain rotation --smoothing 1e-4", ROTATION),
    "queued bisphere": ("fit pairs.csv --domain bisphere --degree 1,1 --smoothing 0", ["at pair-points.csv"]),
    "queued eval": ("eval quintic.sfit --at sphere-points.csv --gradient --uncertainty --mask 600", ["table"]),
    "queued eval with radii": ("eval harmonic.sfit --at radii.csv", ["table"]),
    "queued eval of a texture": ("eval pole-figures.sfit --at rotation-points.csv", ["table"]),
    "queued grid": ("grid quintic.sfit -I 30 -R 0/90/-30/30 --pixel", ["table"]),
    "queued grid of a kernel": ("grid kernel.sfit -I 60", ["table"]),
    "queued sum": ("sum few.csv --at sphere-points.csv --kernel poisson:h=0.6", ["table"]),
    "queued surface": ("export quintic.sfit --refinements 0", ["doubles values"]),
    "queued orientations": ("odf orientations.csv --symmetry m-3m --halfwidth 25", ROTATION),
    "queued pole figures": ("odf figures.csv --symmetry m-3m --halfwidth 30", ROTATION),
    "queued poles": ("poles pole-figures.sfit --hkl 1,1,1 --at directions.csv", ["doubles values"]),
}

# Asked in this order. {job} is the finished fit, and {cron} a time that seldom comes. The second run is skipped.
ANSWERS = [
    "dataset add fresh few.csv",
    "dataset list",
    "dataset show fresh",
    f"schedule add fresh --cron {{cron}} -- fit dataset:fresh {SETTLED}",
    "schedule run fresh",
    "schedule run fresh (again)",
    "schedule pause fresh",
    "schedule resume fresh",
    "schedule list",
    "schedule show fresh",
    "model list",
    "model show fresh",
    "model get fresh@1 -o fresh.sfit",
    "job list",
    "job show {job}",
    "job wait {job}",
    "GET /healthz",
    "GET /api/v1/workers",
    "GET /api/v1/jobs?limit=500",
    "GET /api/v1/jobs/{job}",
    "GET /api/v1/jobs/{job}/attempts",
    "GET /api/v1/jobs/{job}/activity",
    "GET /api/v1/jobs/{job}/subdomains",
    "GET /api/v1/datasets",
    "GET /api/v1/datasets/steady",
    "GET /api/v1/schedules",
    "GET /api/v1/schedules/steady",
    "GET /api/v1/schedules/steady/runs",
    "GET /api/v1/models",
    "GET /api/v1/models/steady",
    "GET /api/v1/models/steady/versions",
    "GET /api/v1/models/steady/values?at=10,20",
    "GET /api/v1/models/fresh",
    "schedule remove fresh",
    "model remove fresh",
    "dataset remove fresh",
]

# The commands above do not cause these.
INCIDENTAL_EVENTS = ["job_retried", "worker_waiting"]

# Holds back the result of a unit once its job has some, so that the job stops at a known place.
BRAKE = """
    CREATE FUNCTION public.is_half_done(uuid) RETURNS boolean LANGUAGE sql AS $$
        SELECT (SELECT count(finished_at) FROM starfit.units WHERE job = $1) >= CASE kind WHEN 'SplineFitJob' THEN 8 ELSE 5 END
        FROM starfit.jobs WHERE id = $1 $$;
    CREATE FUNCTION public.brake() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF public.is_half_done(NEW.job) THEN PERFORM pg_sleep(600); END IF;
        RETURN NEW;
    END $$;
    CREATE TRIGGER brake BEFORE UPDATE OF finished_at ON starfit.units FOR EACH ROW EXECUTE FUNCTION public.brake()"""
BRAKED = "FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()"

# Makes it seem that no coordinator has run since 2020, as far as one schedule can tell.
OVERDUE = """
    UPDATE starfit_hangfire.set SET score = 1582941600 WHERE value = 'refit overdue';
    UPDATE starfit_hangfire.hash
    SET value = CASE field WHEN 'CreatedAt' THEN '2020-01-01T00:00:00.0000000Z' ELSE '2020-02-29T02:00:00.0000000Z' END
    WHERE key = 'recurring-job:refit overdue' AND field IN ('CreatedAt', 'NextExecution')"""


def until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.1)
    return result


class Cluster:
    def __init__(self, starfit, database, folder):
        self.starfit = starfit
        self.database = database
        self.folder = folder
        self.processes = []
        self.join = None
        self.server = None

    def start(self, *words):
        with open(self.folder / "log", "a") as log:
            self.processes.append(subprocess.Popen([self.starfit, *words], cwd=self.folder, stderr=log))
        return self.processes[-1]

    def log(self):
        lines = (self.folder / "log").read_text().splitlines()
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]

    def start_coordinator(self):
        (self.folder / "log").write_text("")
        process = self.start(
            "coordinator",
            "--db",
            self.database,
            "--listen",
            "http://127.0.0.1:0",
            "--cluster",
            "127.0.0.1:0",
            "--log-format",
            "json",
        )
        ready = until(lambda: re.search(r"ready at (\S+) .* --join (\S+)", "\n".join(line["message"] for line in self.log())))
        self.server = os.environ["STARFIT_SERVER"] = ready[1].rstrip("/")
        self.join = ready[2]
        return process

    def start_worker(self, threads=1):
        return self.start(
            "worker",
            "--db",
            self.database,
            "--join",
            self.join,
            "--threads",
            str(threads),
            "--name",
            "worker-1",
            "--log-format",
            "json",
        )

    def run(self, command):
        words = [word.replace("{cron}", SELDOM) for word in command.split()]
        return subprocess.check_output([self.starfit, *words], cwd=self.folder, text=True).strip()

    def get(self, path):
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(self.server + path).read()

    def api(self, route):
        return json.loads(self.get(f"/api/v1/{route}"))

    def sql(self, query):
        words = ["psql", "--no-psqlrc", "-qAt", "-v", "ON_ERROR_STOP=1", "-c", query]
        return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    def submit(self, jobs):
        return {name: self.run(f"{command} --detach") for name, (command, _) in jobs.items()}

    def submit_and_leave(self, command):
        """For a command that has no --detach: it is killed while it waits for its job."""
        query = "SELECT id FROM starfit.jobs WHERE spec IS NOT NULL ORDER BY created_at DESC LIMIT 1"
        before = self.sql(query)
        client = self.start(*command.split())
        until(lambda: self.sql(query) != before)
        client.kill()
        return self.sql(query)

    def stop_half_way(self, jobs):
        self.sql(BRAKE)
        worker = self.start_worker(threads=8)
        ids = {}
        for name, (command, _) in jobs.items():
            job = ids[name] = self.run(f"{command} --detach")
            until(lambda job=job: self.sql(f"SELECT public.is_half_done('{job}')") == "t")
        time.sleep(1)
        worker.kill()
        worker.wait()
        self.sql(f"SELECT pg_terminate_backend(pid) {BRAKED}")
        self.sql("DROP FUNCTION public.brake, public.is_half_done CASCADE")
        assert all(self.api(f"jobs/{job}")["state"] == "running" for job in ids.values())
        return ids

    def fetch(self, job, way):
        """A result as the lines of a table: a model's values at points, the job's own table, or a named output."""
        kind, _, argument = way.partition(" ")
        result = self.folder / "result.csv"
        if kind == "at":
            self.run(f"job get {job} -o result.sfit")
            self.run(f"eval result.sfit --at {argument} -o result.csv")
        elif kind == "table":
            self.run(f"job get {job} -o result.csv")
        else:
            result.write_bytes(self.get(f"/api/v1/jobs/{job}/outputs/{argument}"))
        if kind == "doubles":
            return ["value", *(repr(value) for (value,) in struct.iter_unpack("<d", result.read_bytes()))]
        return result.read_text().splitlines()

    def values(self, model):
        places = ["10,20,30", "200,100,70", "90,150,300"] if "poses" in SCHEDULES[model][1] else ["10,20", "-100,-45", "170,70"]
        route = f"models/{model}/values?" + "&".join(f"at={place}" for place in places)
        return route, ["value", *map(repr, self.api(route)["values"])]


def fill(cluster):
    """Leaves the database as it is to be dumped, and returns the ids of its jobs."""
    coordinator = cluster.start_coordinator()
    worker = cluster.start_worker()
    cluster.run(f"dataset add heights day1.csv {READING} --date 2022-01-03")
    cluster.run("dataset add poses rotations.csv --domain rotation")
    cluster.run("dataset add steady few.csv")
    cluster.run("dataset add growing few.csv")
    for name, (own, fit) in SCHEDULES.items():
        cluster.run(f"schedule add {name} --cron {{cron}} {own} -- fit {fit}")
        cluster.run(f"schedule run {name}")
        if name == "settled":
            cluster.run(f"dataset add heights day2.csv {READING}")
            cluster.run(f"schedule run {name}")
    cluster.run("schedule pause paused")
    ids = cluster.submit(FINISHED)
    ids["failed"] = cluster.run("fit few.csv --mesh octahedron:2 --smoothing 0 --detach")
    for job in ids.values():
        cluster.api(f"jobs/{job}?wait=60")
    worker.terminate()
    worker.wait()

    ids |= cluster.stop_half_way(HALF_DONE | CANCELLED)
    cluster.run(f"job cancel {ids['cancelled spline']}")
    ids |= cluster.submit(QUEUED)
    ids["queued coefficients"] = cluster.submit_and_leave("export centres.sfit --degree 2 -o unused.gfc")
    cluster.run("dataset add growing day1.csv")
    cluster.submit_and_leave("schedule run under-way")
    coordinator.terminate()
    coordinator.wait()
    cluster.sql(OVERDUE)
    cluster.sql("UPDATE starfit.leader SET machine = 'coordinator'; DELETE FROM starfit_hangfire.server")
    return ids


def dump(cluster):
    words = ["pg_dump", "--column-inserts", "--no-owner", "--no-privileges"]
    text = subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout
    statements = "".join(f"{line}\n" for line in text.splitlines() if line and not line.startswith(("--", "SET ", "\\")))
    for private in (socket.gethostname(), str(cluster.folder)):
        assert not re.search(rf"(?<!\w){re.escape(private)}(?!\w)", statements), private
    (FIXTURES / "schema-6.sql.gz").write_bytes(gzip.compress(statements.encode(), mtime=0))


def record_stored(cluster, ids):
    """What the database holds, and the results of its jobs."""
    schedules = {}
    checksums = {}
    for name in SCHEDULES:
        schedule = cluster.api(f"schedules/{name}")
        kept = ("name", "cron", "timezone", "arguments", "window_days", "keep", "paused")
        schedules[name] = [json.dumps({key: schedule[key] for key in kept})]
        for version in (1, 2) if name == "settled" else (1,):
            checksums[f"{name}@{version}"] = [hashlib.sha256(cluster.get(f"/api/v1/models/{name}@{version}/file")).hexdigest()]
    shared.write_sections(FIXTURES / "schedules.txt", schedules)
    shared.write_sections(FIXTURES / "versions.txt", checksums)
    records = {}
    for route in ["datasets/growing", "models/settled@1", f"jobs/{ids['finished grid']}", f"jobs/{ids['failed']}"]:
        left_out = ("coverage", "kind", "outputs", "retry_until")
        records[route] = [json.dumps({key: value for key, value in cluster.api(route).items() if key not in left_out})]
    shared.write_sections(FIXTURES / "records.txt", records)

    cluster.run(f"job retry {ids['cancelled spline']}")
    results = {}
    reports = {}
    jobs = FINISHED | CANCELLED | HALF_DONE | QUEUED | {"queued coefficients": (None, ["doubles coefficients"])}
    for name, (_, ways) in jobs.items():
        reports[name] = shared.keys(cluster.api(f"jobs/{ids[name]}?wait=60")["report"])
        for way in ways:
            results[f"{name}: {way}"] = cluster.fetch(ids[name], way)
    shared.write_sections(FIXTURES / "jobs.txt", {name: [job] for name, job in ids.items()})
    shared.write_sections(FIXTURES / "job-results.txt", results)
    shared.write_sections(FIXTURES / "job-report-keys.txt", reports)


def record_refits(cluster):
    cluster.run(f"dataset add heights day3.csv {READING}")
    cluster.run("dataset add poses more-rotations.csv --domain rotation")
    values = {}
    reports = {}
    for name, (_, fit) in SCHEDULES.items():
        if "dataset:growing" in fit:
            until(lambda name=name: cluster.api(f"models/{name}")["version"] == 2)
        elif name == "steady":
            continue
        else:
            cluster.run(f"schedule run {name}")
        model = cluster.api(f"models/{name}")
        reports[name] = [json.dumps({key: model[key] for key in ("version", "rows_used")})]
        route, table = cluster.values(name)
        values[route] = table
    shared.write_sections(FIXTURES / "next-versions.txt", reports)
    shared.write_sections(FIXTURES / "next-values.txt", values)


def record_surface(cluster, ids):
    answers = {}
    for title in ANSWERS:
        asked = title.replace("{job}", ids["finished fit"]).removesuffix(" (again)")
        if asked.startswith("GET "):
            answer = cluster.get(asked[4:])
        else:
            before, separator, after = asked.partition(" -- ")
            answer = cluster.run(f"{before} --json{separator}{after}")
        # What the items of a list have in these depends on the jobs at hand.
        varying = r"(items)?\[\]\.(last_run\.)?(report|outputs|units_by_worker|error|stage)\b.*"
        answers[title] = sorted(
            {
                re.sub(r"(report|outputs|units_by_worker|error|stage)\b.*", r"\1", key) if re.fullmatch(varying, key) else key
                for key in shared.keys(json.loads(answer))
            }
        )
    shared.write_sections(FIXTURES / "answer-keys.txt", answers)

    routes = []
    for path, methods in json.loads(cluster.get("/openapi/v1.json"))["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {re.sub(r'{[^}]*}', '*', path)}"
            routes.append(route)
            routes += [f"{route} {each['in']}:{each['name']}" for each in operation["parameters"] if each["in"] != "path"]
    metrics = set()
    for line in cluster.get("/metrics").decode().splitlines():
        if line.startswith("# TYPE "):
            metrics.add(line.removeprefix("# TYPE "))
        elif not line.startswith("#"):
            metrics.update(f"{line.partition('{')[0]}{{{label}}}" for label in re.findall(r'(\w+)="', line))
    events = {f"{line['event']} {key}" for line in cluster.log() if line["event"] not in INCIDENTAL_EVENTS for key in line}
    shared.write_sections(
        FIXTURES / "interface.txt", {"routes": sorted(routes), "metrics": sorted(metrics), "log": sorted(events)}
    )


def record(cluster):
    for day in (1, 2, 3):
        shared.write_sphere(FIXTURES / f"day{day}.csv", 10 + day, 50)
    shared.write_rotations(FIXTURES / "more-rotations.csv", 20, 20)
    shutil.copytree(COMMAND_FIXTURES, cluster.folder, dirs_exist_ok=True)
    shutil.copytree(FIXTURES, cluster.folder, dirs_exist_ok=True)
    shared.write_table(cluster.folder / "radii.csv", "lon,lat,radius", [[40 * i, 15 * i - 30, 1 + i / 10] for i in range(5)])
    ids = fill(cluster)
    dump(cluster)
    cluster.start_coordinator()
    cluster.start_worker()
    record_stored(cluster, ids)
    record_refits(cluster)
    record_surface(cluster, ids)


if __name__ == "__main__":
    os.environ.pop("STARFIT_TOKEN", None)
    with tempfile.TemporaryDirectory() as scratch:
        connection = "Host={PGHOST};Username={PGUSER};Database={PGDATABASE}".format_map(os.environ)
        released = Cluster(Path(sys.argv[1]).resolve(), connection, Path(scratch))
        try:
            record(released)
        finally:
            for started in released.processes:
                started.kill()
