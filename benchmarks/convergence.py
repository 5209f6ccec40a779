"""PageRank to the default tolerance against plain power iteration: supersteps, error and seconds.

python benchmarks/convergence.py [--small]      # email-Enron is included if SQLPREGEL_DATA is set

The error is the total distance to the ranks that SciPy's BiCGSTAB finds. The last column compares the supersteps that
each needs to come as close as power iteration does when it stops.
"""

import os
import sys
import time
import warnings
from pathlib import Path

import graphs
import numpy
from scipy import sparse
from scipy.sparse.linalg import bicgstab

import sqlpregel

DAMPING, TOL = 0.85, 1e-6


def cases():
    if data := os.environ.get("SQLPREGEL_DATA"):
        yield "email-Enron", Path(data, "real", "email-Enron.txt.gz"), True
    clusters = graphs.path("clusters22000" if "--small" in sys.argv else "clusters220000")
    yield "clusters", clusters, True
    yield "clusters, undirected", clusters, False


def following(graph):
    """The matrix that moves rank along the edges, with the vertices in the order of their ids."""
    edges = sqlpregel.triplets(graph).to_arrow().flatten()
    ids, ends = numpy.unique([edges["src.id"].to_numpy(), edges["dst.id"].to_numpy()], return_inverse=True)
    src, dst = ends
    return sparse.csr_array((DAMPING / numpy.bincount(src)[src], (dst, src)), shape=(len(ids), len(ids)))


def exact_ranks(matrix):
    count = matrix.shape[0]
    visits, failed = bicgstab(sparse.eye_array(count) - matrix, numpy.ones(count), rtol=1e-12)
    assert not failed
    return visits / visits.sum()


def plain_supersteps(matrix):
    ranks, moved, supersteps = numpy.full(matrix.shape[0], 1 / matrix.shape[0]), 2, 0
    while moved >= TOL:
        stepped = matrix @ ranks
        stepped += (1 - stepped.sum()) / len(ranks)
        ranks, moved, supersteps = stepped, abs(stepped - ranks).sum(), supersteps + 1
    return supersteps


def run(graph, exact, **options):
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=sqlpregel.SqlPregelWarning):  # of runs that are cut short
        result = sqlpregel.pagerank(graph, **options)
    seconds = time.perf_counter() - began
    return result.supersteps, abs(result.to_arrow()["pagerank"].to_numpy() - exact).sum(), seconds


def compare(title, file, directed):
    graph = sqlpregel.Graph(file, directed=directed)
    matrix = following(graph)
    exact = exact_ranks(matrix)
    run(graph, exact, tol=0, max_iter=1)  # lays the graph out for both
    plain, ours = run(graph, exact, tol=0, max_iter=plain_supersteps(matrix)), run(graph, exact)
    assert ours[1] < TOL * DAMPING / (1 - DAMPING)
    needed = ours[0] - 1
    while run(graph, exact, tol=TOL / 1000, max_iter=needed)[1] > plain[1]:
        needed += 1
    figures = " | ".join(f"{supersteps} | {error:.1e} | {seconds:.1f}" for supersteps, error, seconds in (plain, ours))
    print(f"| {title} | {figures} | {needed / plain[0]:.2f} |", flush=True)


if __name__ == "__main__":
    print("| Graph | Plain: supersteps | Error | Seconds | Default: supersteps | Error | Seconds | At equal error |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for case in cases():
        compare(*case)
