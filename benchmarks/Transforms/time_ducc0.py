"""Times one piece of work in the Python module ducc0, warm, and prints the seconds and the first results as JSON.

Usage: time_ducc0.py version
       time_ducc0.py forward|adjoint|sum DEGREE TOLERANCE THREADS RESULTS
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

work, degree, tolerance, threads, results = sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]), int(sys.argv[5])
settings = dict(spin=0, lmax=degree, epsilon=tolerance, nthreads=threads)


def nodes(name):
    lon, lat = np.fromfile(name).reshape(2, -1)
    return np.column_stack([np.radians(90 - lat), np.radians(lon % 360)])


m, l = np.triu_indices(degree + 1)
scale = np.sqrt(4 * np.pi / np.where(m > 0, 2, 1)) * (-1.0) ** m
targets, values, real = nodes("targets.f64"), np.fromfile("values.f64")[None], np.fromfile("coefficients.f64")
alm = (scale * (real[l * l + l + m] - 1j * (m > 0) * real[l * l + l - m]))[None]
sources = nodes("sources.f64") if work == "sum" else targets


def run():
    if work == "forward":
        return ducc0.sht.synthesis_general(alm=alm, loc=targets, **settings)[0]
    sums = ducc0.sht.adjoint_synthesis_general(map=values, loc=sources, **settings)
    if work == "adjoint":
        return np.sqrt(4 * np.pi) * sums[0, :degree + 1].real
    return ducc0.sht.synthesis_general(alm=sums * 0.6 ** l, loc=targets, **settings)[0]


run()
start = time.perf_counter()
result = run()
print(json.dumps({"seconds": time.perf_counter() - start, "results": result[:results].tolist()}))
