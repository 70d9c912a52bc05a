#!/usr/bin/env python3
"""Records in Fixtures what a released executable writes and answers, on made-up data.

    python3 tests/Cli.Tests/Released/record.py FOLDER/starfit

The fixtures are those of commit 7f80beb. They are promises to users: never record them again to make a test pass.

A .txt fixture is a list of sections. Each is a line that starts with "$ " and says what was run, and then the answer.
"""

import json
import math
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SPLINE = "fit sphere.csv --mesh octahedron:1"
ON_SPHERE = "--at sphere-points.csv --gradient"
ON_ROTATIONS = "--at rotation-points.csv"

# For each kind of model, the command that makes it and the options of eval.
MODELS = {
    "quintic": (SPLINE, f"{ON_SPHERE} --uncertainty --mask 600"),
    "interpolating": ("fit few.csv --interpolate", ON_SPHERE),
    "robust": (f"{SPLINE} --smoothing 1e-3 --robust", f"{ON_SPHERE} --uncertainty"),
    "bezier": (f"{SPLINE} --degree 3 --smoothing 1e-3", f"{ON_SPHERE} --uncertainty"),
    "nonhomogeneous": (f"{SPLINE} --degree 4 --nonhomogeneous --smoothing 1e-3", ON_SPHERE),
    "harmonic": ("fit sphere.csv --method harmonic --degree 4", f"{ON_SPHERE} --radius 1.1"),
    "kernel": ("fit few.csv --kernel poisson:h=0.6", ON_SPHERE),
    "centres": ("fit sphere.csv --kernel gaussian:sigma=2.5 --centres 12", ON_SPHERE),
    "surface-spline": ("fit rotations.csv --domain rotation", ON_ROTATIONS),
    "rotation-harmonic": ("fit rotations.csv --domain rotation --degree 2", ON_ROTATIONS),
    "bisphere": ("fit pairs.csv --domain bisphere --degree 2,1", "--at pair-points.csv"),
    "orientations": ("odf orientations.csv --symmetry m-3m --halfwidth 25", ON_ROTATIONS),
    "pole-figures": ("odf figures.csv --symmetry m-3m --halfwidth 30", ON_ROTATIONS),
}

# Besides the commands that make the models.
REPORTS = [
    "fit sphere.csv --where flag==0 --resolution 30 --grid out.nc -I 30 --residuals out.csv",
    "fit few.csv --method harmonic --degree 6 --interpolate -o out.sfit",
    "fit rotations.csv --domain rotation --degree 4 --interpolate -o out.sfit",
    f"eval quintic.sfit {ON_SPHERE} --uncertainty --mask 600 -o out.csv",
    f"eval harmonic.sfit {ON_SPHERE} -o out.csv",
    f"eval orientations.sfit {ON_ROTATIONS} -o out.csv",
    "grid quintic.sfit -I 30 -o out.nc",
    "grid harmonic.sfit -I 30 -o out.nc",
    "sum few.csv --at sphere-points.csv --kernel poisson:h=0.6 -o out.csv",
    "sum few.csv --at sphere-points.csv --kernel poisson:h=0.6 --degree 8 -o out.csv",
    "export quintic.sfit --degree 3 -o out.gfc",
    "export harmonic.sfit --degree 2 -o out.gfc",
    "export quintic.sfit --refinements 1 -o out.obj",
    "poles pole-figures.sfit --hkl 1,1,1 -o out.csv",
    "poles pole-figures.sfit --hkl 1,1,1 --at directions.csv -o out.csv",
    "info sphere.csv --where flag==0",
]


def write_table(path, header, rows):
    path.write_text("\n".join([header, *(",".join(f"{cell:.5g}" for cell in row) for row in rows)]) + "\n")


def write_sections(path, sections):
    path.write_text("\n".join(f"$ {title}\n" + "".join(f"{line}\n" for line in lines) for title, lines in sections.items()))


def place(chance):
    return [chance.uniform(-180, 180), math.degrees(math.asin(chance.uniform(-1, 1)))]


def rotation(chance):
    return [chance.uniform(0, 360), math.degrees(math.acos(chance.uniform(-1, 1))), chance.uniform(0, 360)]


def field(chance, lon, lat):
    wave = math.sin(2 * math.radians(lon)) * math.cos(math.radians(lat)) ** 2
    return 5 + wave + math.sin(math.radians(lat)) + chance.gauss(0, 0.05)


def write_sphere(path, seed, count):
    """One row in twenty is flagged, and the eighth is an outlier."""
    chance = random.Random(seed)
    places = [place(chance) for _ in range(count)]
    write_table(
        path,
        "lon,lat,value,weight,flag",
        [[*at, field(chance, *at) + 2 * (row == 7), chance.uniform(1, 2), row % 20 == 0] for row, at in enumerate(places)],
    )


def write_rotations(path, seed, count):
    chance = random.Random(seed)
    angles = [rotation(chance) for _ in range(count)]
    write_table(path, "phi1,Phi,phi2,value", [[*at, field(chance, at[0], 90 - at[1])] for at in angles])


def write_inputs(folder):
    chance = random.Random(1)
    write_sphere(folder / "sphere.csv", 2, 120)
    write_table(folder / "few.csv", "lon,lat,value", [[*at, field(chance, *at)] for at in [place(chance) for _ in range(24)]])
    write_rotations(folder / "rotations.csv", 3, 50)
    pairs = [place(chance) + place(chance) for _ in range(80)]
    write_table(folder / "pairs.csv", "lon1,lat1,lon2,lat2,value", [[*at, field(chance, *at[:2]) + at[3] / 90] for at in pairs])
    write_table(
        folder / "orientations.csv", "phi1,Phi,phi2", [[chance.gauss(mean, 8) for mean in (60, 45, 30)] for _ in range(30)]
    )
    write_table(
        folder / "figures.csv",
        "h,k,l,polar,azimuth,value",
        [
            [*pole, polar, azimuth, 1 + height * math.cos(math.radians(4 * polar))]
            for pole, height in [((1, 1, 1), -0.3), ((2, 0, 0), 0.5)]
            for polar in range(10, 90, 15)
            for azimuth in range(0, 360, 60)
        ],
    )
    write_table(folder / "sphere-points.csv", "lon,lat", [place(chance) for _ in range(6)] + [[0, 90], [180, 0]])
    write_table(folder / "rotation-points.csv", "phi1,Phi,phi2", [rotation(chance) for _ in range(6)])
    write_table(folder / "pair-points.csv", "lon1,lat1,lon2,lat2", [place(chance) + place(chance) for _ in range(6)])
    write_table(folder / "directions.csv", "polar,azimuth", [[15 * step, 70 * step] for step in range(6)])


def leaves(node, path=""):
    """Every value of a JSON document, with its path."""
    if isinstance(node, dict) and node:
        for key, value in node.items():
            yield from leaves(value, f"{path}.{key}" if path else key)
    elif isinstance(node, list) and node:
        for index, value in enumerate(node):
            yield from leaves(value, f"{path}[{index}]")
    else:
        yield path, node


def keys(document):
    """The paths of the values, in which all items of an array count as one."""
    return sorted({re.sub(r"\[\d+\]", "[]", path) for path, _ in leaves(document)})


def run(starfit, folder, command):
    return subprocess.run([starfit, *command.split()], cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def options(starfit, command=""):
    """The spellings of the options of a command, and of every command under it."""
    title = f"{command} --help".strip()
    before, _, commands = run(starfit, None, title).partition("\nCommands:\n")
    names = re.findall(r"^  (-[^ ,]+(?:, -[^ ,]+)*)", before.partition("\nOptions:\n")[2], re.MULTILINE)
    sections = {title: [alias for name in names for alias in name.split(", ")]}
    for name in re.findall(r"^  (\w+)", commands, re.MULTILINE):
        sections |= options(starfit, f"{command} {name}")
    return sections


def record(starfit, fixtures, folder):
    write_inputs(fixtures)
    shutil.copytree(fixtures, folder, dirs_exist_ok=True)
    reports = {}
    descriptions = {}
    tables = {}
    for name, (fit, evaluation) in MODELS.items():
        reports[f"{fit} -o out.sfit"] = keys(json.loads(run(starfit, folder, f"{fit} -o out.sfit --json")))
        for destination in (folder, fixtures):
            shutil.copy(folder / "out.sfit", destination / f"{name}.sfit")
        description = json.loads(run(starfit, folder, f"info {name}.sfit --json"))
        del description["seconds"]
        descriptions[f"info {name}.sfit"] = [json.dumps(description)]
        commands = [f"eval {name}.sfit {evaluation}"]
        if fit.startswith("odf"):
            commands.append(f"poles {name}.sfit --hkl 1,1,1 --at directions.csv")
        for command in commands:
            run(starfit, folder, f"{command} -o out.csv")
            tables[command] = (folder / "out.csv").read_text().splitlines()
    for command in REPORTS:
        reports[command] = keys(json.loads(run(starfit, folder, f"{command} --json")))

    write_sections(fixtures / "report-keys.txt", reports)
    write_sections(fixtures / "descriptions.txt", descriptions)
    write_sections(fixtures / "values.txt", tables)
    write_sections(fixtures / "options.txt", options(starfit))


if __name__ == "__main__":
    target = Path(__file__).resolve().parent / "Fixtures"
    target.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), target, Path(scratch))
