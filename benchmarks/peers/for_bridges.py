"""The peers of bridges.py and betweenness.py. JOB is a library and a task, such as igraph:bridges."""

import hashlib

import numpy
import pyarrow
import pyarrow.parquet
from arrays import JOB, OUTPUT, SOURCE, loaded, read, write

library, task = JOB.split(":")
ids, src, dst, _, _ = read()
directed, samples = task != "bridges", int(SOURCE)

if library == "igraph":
    import igraph

    graph = igraph.Graph(n=len(ids), directed=directed)
    graph.add_edges(numpy.column_stack((src, dst)))
    if not directed:
        graph.simplify()
else:
    import networkit

    graph = networkit.GraphFromCoo((src.astype(numpy.uint64), dst.astype(numpy.uint64)), n=len(ids), directed=directed)
    if not directed:
        graph.removeMultiEdges()
loaded()

if task == "bridges":
    if library == "igraph":
        pairs = [edge.tuple for edge in graph.es[graph.bridges()]]
    else:  # a bridge is a block of two vertices
        blocks = networkit.components.BiconnectedComponents(graph).run().getComponents()
        pairs = [block for block in blocks if len(block) == 2]
    one, other = numpy.array(pairs, dtype=int).reshape(-1, 2).T
    pyarrow.parquet.write_table(pyarrow.table({"src": ids.take(one), "dst": ids.take(other)}), OUTPUT)
elif library == "networkit":  # it draws its own sources, so its answer cannot be compared
    write(ids, networkit.centrality.EstimateBetweenness(graph, samples, False, True).run().scores())
elif samples:  # the sources that sqlpregel draws in the largest component
    members = numpy.array(max(graph.connected_components("weak"), key=len))
    senders = numpy.intersect1d(members, src).tolist()
    names = ids.to_pylist()
    sources = sorted(senders, key=lambda place: hashlib.md5(f"0:{names[place]}".encode()).digest())[:samples]
    write(ids.take(members), numpy.array(graph.betweenness(sources=sources))[members] * len(senders) / len(sources))
else:
    write(ids, graph.betweenness())
