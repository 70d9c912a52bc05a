"""Runs jobs on a cluster under random faults, or under full load, and checks that none is lost, stuck or wrong.

    sudo python3 scripts/soak faults DIR/starfit [--seed 1] [--jobs 30] [--faults 100]
    sudo python3 scripts/soak load DIR/starfit [--seconds 600]

It needs Linux, root and iproute2. A seed fixes the data and the order, targets and lengths of the faults, but not their timing
against the jobs. The exit status is 1 where a check fails, and then the logs are kept.
"""

import argparse
import collections
import itertools
import os
import random
import signal
import sys
import threading
import time
from collections.abc import Callable

import faults
import jobs
from testbed import Testbed

FAULT_SECONDS = (1, 15)
SECONDS_BETWEEN_FAULTS = (2, 10)
SECONDS_TO_FINISH = 600

A_UNIT_RUNS = "SELECT EXISTS (SELECT FROM starfit.attempts WHERE outcome IS NULL)"
STRAY_BLOCKS = """
    SELECT count(*) FROM starfit.blocks JOIN starfit.jobs ON id = job
    WHERE NOT EXISTS (SELECT FROM json_each(outputs) WHERE value::jsonb ? concat_ws('/', stage, unit, part))"""
UNITS_NOT_DONE_ONCE = """
    SELECT count(*) FROM starfit.units AS u WHERE 1 <> (
        SELECT count(*) FROM starfit.attempts AS a
        WHERE (a.job, a.stage, a.unit, a.outcome) = (u.job, u.stage, u.unit, 'done'))"""
ATTEMPTS = """
    SELECT string_agg(n || ' ' || outcome, ', ' ORDER BY n DESC)
    FROM (SELECT outcome, count(*) AS n FROM starfit.attempts GROUP BY outcome) AS counted"""


def wait_until(condition: Callable[[], bool], seconds: float) -> float | None:
    """Returns the time that it took, or None where it was in vain."""
    began = time.monotonic()
    while not condition():
        if time.monotonic() - began > seconds:
            return None
        time.sleep(0.2)
    return time.monotonic() - began


def processor_ticks() -> tuple[int, int]:
    """All of them so far, and the idle ones."""
    with open("/proc/stat") as table:
        ticks = [int(word) for word in table.readline().split()[1:9]]
    return sum(ticks), ticks[3] + ticks[4]


class Soak:
    def __init__(self, bed: Testbed, options: argparse.Namespace) -> None:
        self.bed, self.options = bed, options
        self.random = random.Random(options.seed)
        self.expected = jobs.prepare(bed, self.random)
        self.kinds = itertools.cycle(self.random.sample(list(jobs.KINDS), len(jobs.KINDS)))
        self.clients: list[jobs.Client] = []
        self.passed = True

    def submit(self) -> None:
        kind = next(self.kinds)
        self.clients.append(jobs.Client(self.bed, len(self.clients), kind, self.expected[kind]))

    def waiting(self) -> int:
        return sum(client.is_alive() for client in self.clients)

    def whole(self) -> bool:
        return self.bed.workers_present() == len(self.bed.WORKERS)

    def check(self, title: str, figure: object, holds: bool) -> None:
        self.passed &= holds
        print(f"{title}: {figure}{'' if holds else '   FAILED'}", flush=True)

    def under_faults(self) -> None:
        """Faults overlap. Jobs are spread over them, and one more is added whenever a fault would otherwise find none."""
        struck: collections.Counter[tuple[str, bool]] = collections.Counter()
        healers = []
        for number in range(self.options.faults):
            time.sleep(self.random.uniform(*SECONDS_BETWEEN_FAULTS))
            if len(self.clients) <= number * self.options.jobs / self.options.faults or not self.waiting():
                self.submit()
            wait_until(lambda: self.bed.query(A_UNIT_RUNS) != "f", SECONDS_BETWEEN_FAULTS[0])
            worker = self.random.choice(self.bed.WORKERS)
            name, fault = self.random.choice(list(faults.catalogue(self.bed, worker).items()))
            seconds = self.random.uniform(*FAULT_SECONDS)
            print(
                f"{time.strftime('%T', time.gmtime())} fault {number + 1}: {name} ({worker}) for {seconds:.0f} s; "
                f"{self.waiting()} of {len(self.clients)} jobs unfinished",
                file=sys.stderr,
                flush=True,
            )
            struck[name, self.waiting() > 0] += 1
            next(fault)
            healers.append(threading.Timer(seconds, next, [fault, None]))
            healers[-1].start()
        while len(self.clients) < self.options.jobs:
            self.submit()
        for healer in healers:
            healer.join()

        cuts = sum(count for (name, _), count in struck.items() if name.startswith(("cut", "part")))
        in_job = sum(count for (_, busy), count in struck.items() if busy)
        print(f"Faults: {self.options.faults}, of them {cuts} partitions; {in_job} struck while a job was unfinished")
        took = wait_until(self.whole, SECONDS_TO_FINISH)
        self.check("Seconds from the last healing until all workers were back", took and round(took, 1), took is not None)

    def under_load(self) -> None:
        (ticks, idle), end = processor_ticks(), time.monotonic() + self.options.seconds
        joins, terms = self.bed.count("worker_ready"), self.bed.count("coordinator_ready")
        exits = sum(service.own_exits for service in self.bed.services.values())
        while time.monotonic() < end:
            if self.waiting() < len(self.bed.WORKERS):
                self.submit()
            time.sleep(0.1)

        ticks_now, idle_now = processor_ticks()
        busy = 1 - (idle_now - idle) / (ticks_now - ticks)
        self.check("Processors busy", f"{busy:.1%}", busy > 0.95)
        for title, count in [
            ("Workers lost", self.bed.count("worker_lost")),
            ("Workers that had to join again", self.bed.count("worker_ready") - joins),
            ("Changes of leader", self.bed.count("coordinator_ready") - terms),
            ("Nodes that exited", sum(service.own_exits for service in self.bed.services.values()) - exits),
        ]:
            self.check(title, count, count == 0)

    def judge(self) -> None:
        wait_until(lambda: not self.waiting(), SECONDS_TO_FINISH)
        verdicts = collections.Counter(client.verdict for client in self.clients)
        self.check("Jobs", dict(verdicts), set(verdicts) == {"right"})
        print(f"Longest job: {max(client.seconds for client in self.clients):.0f} s")
        stored = self.bed.query("SELECT count(*) FILTER (WHERE state = 'succeeded') || ' of ' || count(*) FROM starfit.jobs")
        self.check("Jobs in the database that succeeded", stored, stored == f"{len(self.clients)} of {len(self.clients)}")
        for title, query in [("Units not committed exactly once", UNITS_NOT_DONE_ONCE), ("Blocks left over", STRAY_BLOCKS)]:
            found = self.bed.query(query)
            self.check(title, found, found == "0")
        print(f"Attempts: {self.bed.query(ATTEMPTS)}")
        print(f"Terms of leaders: {self.bed.count('coordinator_ready')}; workers lost: {self.bed.count('worker_lost')}")
        crashes = sum(
            service.log.read_text().count(word)
            for service in self.bed.services.values()
            for word in ["Internal error", "Unhandled exception", "supervisor_restarted", "request_failed"]
        )
        self.check("Internal errors", crashes, crashes == 0)


def main() -> None:
    parser = argparse.ArgumentParser(prog="soak", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trial", choices=["faults", "load"])
    parser.add_argument("starfit", type=os.path.abspath, help="the published executable")
    for name, default in [("--seed", 1), ("--jobs", 30), ("--faults", 100), ("--seconds", 600)]:
        parser.add_argument(name, type=int, default=default)
    options = parser.parse_args()
    if os.geteuid() != 0:
        parser.error("network namespaces need root")

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    bed = Testbed(options.starfit, threads=1 if options.trial == "faults" else os.cpu_count() or 1)
    soak = None
    passed = False
    try:
        print(f"Logs: {bed.folder}", file=sys.stderr, flush=True)
        soak = Soak(bed, options)
        bed.open()
        if wait_until(soak.whole, SECONDS_TO_FINISH) is None:
            sys.exit("The cluster did not form.")
        began = time.monotonic()
        (soak.under_faults if options.trial == "faults" else soak.under_load)()
        soak.judge()
        print(f"Minutes: {(time.monotonic() - began) / 60:.1f}")
        passed = soak.passed
    finally:
        for client in soak.clients if soak else []:
            client.give_up()
        bed.close(keep_logs=not passed)
    sys.exit(0 if passed else 1)


main()
