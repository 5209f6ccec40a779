import numpy
from arrays import JOB, SUPERSTEPS, loaded, read, write
from scipy.sparse import coo_array, csgraph

ids, src, dst, weights, source = read()
size = len(ids)
ends = (src, dst)
matrix = coo_array((numpy.ones(len(ends[0])) if weights is None else weights, ends), (size, size))
if JOB != "pagerank":  # so few products do not repay the conversion
    matrix = matrix.tocsr()
loaded()

if JOB == "pagerank":
    degrees = numpy.bincount(ends[0], minlength=size)
    values, incoming = numpy.full(size, 1 / size), matrix.T
    for _ in range(SUPERSTEPS):
        received = incoming @ (values / numpy.maximum(degrees, 1))
        values = 0.15 / size + 0.85 * (received + values[degrees == 0].sum() / size)
elif JOB in ("weak", "strong"):
    _, values = csgraph.connected_components(matrix, connection=JOB)
else:
    values = csgraph.dijkstra(matrix, indices=source, unweighted=JOB == "hops")
write(ids, values)
