"""icebug is NetworKit over Arrow arrays, and is imported under that name."""

import networkit
import numpy
import pyarrow
from arrays import JOB, SUPERSTEPS, loaded, read, write
from scipy.sparse import coo_array


def compressed(src, dst, size):
    matrix = coo_array((numpy.ones(len(src), bool), (src, dst)), (size, size)).tocsr()
    return [pyarrow.array(part.astype(numpy.uint64)) for part in (matrix.indices, matrix.indptr)]


ids, src, dst, _, _ = read()
size = len(ids)
if JOB == "weak":
    arrays = compressed(numpy.concatenate((src, dst)), numpy.concatenate((dst, src)), size)
else:
    arrays = [*compressed(src, dst, size), *compressed(dst, src, size)]
graph = networkit.Graph.fromCSR(size, JOB != "weak", *arrays)
loaded()

if JOB == "weak":
    values = networkit.components.ConnectedComponents(graph).run().getPartition().getVector()
else:
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    ranking = networkit.centrality.PageRank(graph, damp=0.85, tol=0, distributeSinks=sinks)
    ranking.maxIterations = SUPERSTEPS
    values = ranking.run().scores()
write(ids, values)
