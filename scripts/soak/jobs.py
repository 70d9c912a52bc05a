"""Small jobs of every kind, and clients that run them on the cluster and compare their files with a local run's."""

import math
import subprocess
import threading
import time
from pathlib import Path
from random import Random

from testbed import Testbed, run

# OUT becomes a name of each run's own. The first kind's model is the input of later ones.
KINDS = {
    "smoothing": "fit data.csv --mesh icosahedron:4 --smoothing 1e-4 --unit-size 200 -I 2 -o OUT.sfit --grid OUT.nc",
    "automatic": "fit few.csv -o OUT.sfit",
    "interpolation": "fit few.csv --interpolate --unit-size 200 -o OUT.sfit",
    "robust": "fit few.csv --mesh icosahedron:2 --smoothing 1e-4 --robust -o OUT.sfit --residuals OUT.csv",
    "full space": "fit data.csv --mesh icosahedron:3 --degree 4 --smoothing 1e-4 --unit-size 100 -o OUT.sfit",
    "harmonic": "fit data.csv --method harmonic --degree 20 -o OUT.sfit",
    "kernel sum": "sum data.csv --at few.csv --kernel poisson:h=0.6 -o OUT.csv",
    "uncertainty": "eval local-0.sfit --at few.csv --uncertainty -o OUT.csv",
    "grid": "grid local-0.sfit -I 0.25 --gradient -o OUT.nc",
}


def words(kind: str, name: str) -> list[str]:
    return KINDS[kind].replace("OUT", name).split()


def files(folder: Path, kind: str, name: str) -> list[bytes]:
    return [(folder / word).read_bytes() for word in words(kind, name) if word.startswith(name + ".")]


def prepare(bed: Testbed, random: Random) -> dict[str, list[bytes]]:
    """Writes the data, and returns each kind's files from a run with no cluster."""
    rows = []
    for _ in range(40_000):
        lon, z = random.uniform(-180, 180), random.uniform(-1, 1)
        value = math.sin(3 * math.radians(lon)) * (1 - z * z) + z + random.gauss(0, 0.05)
        rows.append(f"{lon},{math.degrees(math.asin(z))},{value}\n")
    (bed.folder / "data.csv").write_text("lon,lat,value\n" + "".join(rows))
    (bed.folder / "few.csv").write_text("lon,lat,value\n" + "".join(rows[:2000]))

    expected = {}
    for number, kind in enumerate(KINDS):
        run(bed.starfit, *words(kind, f"local-{number}"), cwd=bed.folder, env=bed.environment | {"STARFIT_SERVER": ""})
        expected[kind] = files(bed.folder, kind, f"local-{number}")
    return expected


class Client(threading.Thread):
    """One command that waits for its job. Its verdict is right, wrong, failed, or until it ends, stuck."""

    def __init__(self, bed: Testbed, number: int, kind: str, expected: list[bytes]) -> None:
        super().__init__()
        self.kind = kind
        self.verdict = "stuck"
        self.seconds = 0.0
        self.process: subprocess.Popen[bytes] | None = None
        self._bed, self._label, self._expected, self._given_up = bed, f"job-{number}", expected, False
        self.start()

    def run(self) -> None:
        began, log = time.monotonic(), self._bed.folder / f"{self._label}.log"
        command = self._bed.network.within("client") + [self._bed.starfit, *words(self.kind, self._label)]
        while not self._given_up:
            with open(log, "w") as output:
                self.process = subprocess.Popen(
                    command, stdout=output, stderr=output, cwd=self._bed.folder, env=self._bed.environment
                )
                status = self.process.wait()
            # A command that found no coordinator at all has submitted nothing, and says so. Its user would run it again.
            if not self._given_up and (status != 2 or "Cannot reach" not in log.read_text()):
                same = status == 0 and files(self._bed.folder, self.kind, self._label) == self._expected
                self.verdict, self.seconds = "right" if same else "wrong" if status == 0 else "failed", time.monotonic() - began
                return
            time.sleep(1)

    def give_up(self) -> None:
        self._given_up = True
        while self.is_alive():
            if self.process:
                self.process.kill()
            self.join(1)
