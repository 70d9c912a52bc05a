"""Times one piece of work in the Python module ducc0, as WarmRun.cs does for Starfit, and prints the seconds and the error.

Usage: time_ducc0.py version
       time_ducc0.py Forward|Adjoint|Sum DEGREE TOLERANCE THREADS CHECKED
The inputs are files of doubles in the current folder, in Starfit's conventions. Converting them is not timed.
"""

import json
import sys
import time

try:
    import ducc0
    import numpy as np
except ImportError:
    ducc0 = None

if sys.argv[1] == "version":
    print(ducc0.__version__ if ducc0 else "")
    sys.exit()

way, degree, tolerance, threads, checked = sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]), int(sys.argv[5])
settings = dict(spin=0, lmax=degree, epsilon=tolerance, nthreads=threads)
m, n = np.triu_indices(degree + 1)
scale = np.sqrt(4 * np.pi / np.where(m > 0, 2, 1)) * (-1.0) ** m


def read_nodes(name: str) -> np.ndarray:
    """In place, so that no copy adds to the peak memory."""
    angles = np.column_stack([np.fromfile(f"{name}-1.f64"), np.fromfile(f"{name}-0.f64")])
    np.subtract(90, angles[:, 0], out=angles[:, 0])
    angles[:, 1] %= 360
    return np.radians(angles, out=angles)


def read_given() -> np.ndarray:
    numbers = np.fromfile("given.f64")
    if way == "Forward":
        numbers = scale * (numbers[n * n + n + m] - 1j * (m > 0) * numbers[n * n + n - m])
    return numbers[None]


def run() -> np.ndarray:
    if way == "Forward":
        return ducc0.sht.synthesis_general(alm=given, loc=nodes, **settings)[0]
    sums = ducc0.sht.adjoint_synthesis_general(map=given, loc=nodes, **settings)
    return sums[0] if way == "Adjoint" else ducc0.sht.synthesis_general(alm=sums * 0.6**n, loc=targets, **settings)[0]


def error_of(found: np.ndarray) -> float:
    exact = np.fromfile("exact.f64")
    if way == "Adjoint":
        sums, found = found * scale * np.where(m > 0, 2, 1), np.empty_like(exact)
        found[n * n + n - m] = -sums.imag
        found[n * n + n + m] = sums.real
    return float(np.linalg.norm(found[: len(exact)] - exact) / np.linalg.norm(exact))


nodes, targets = read_nodes("nodes"), read_nodes("targets") if way == "Sum" else None
given = read_given()
if way == "Adjoint":
    given[0, checked:] = 0
error = error_of(run())
given = read_given()
start = time.perf_counter()
run()
print(json.dumps({"seconds": time.perf_counter() - start, "error": error}))
