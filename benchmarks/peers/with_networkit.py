import networkit
import numpy
from arrays import JOB, loaded, read, write

ids, src, dst, weights, source = read()
directed = JOB in ("pagerank", "strong", "hops", "weighted", "levels")
ends = (src.astype(numpy.uint64), dst.astype(numpy.uint64))
graph = networkit.GraphFromCoo(
    ends if weights is None else (weights.copy(), ends), n=len(ids), weighted=weights is not None, directed=directed
)
if JOB in ("triangles", "clustering", "core"):
    graph.removeMultiEdges()
loaded()

if JOB == "pagerank":
    sinks = networkit.centrality.SinkHandling.DistributeSinks
    ranking = networkit.centrality.PageRank(graph, damp=0.85, tol=0, distributeSinks=sinks)
    ranking.maxIterations = 10
    values = ranking.run().scores()
elif JOB in ("weak", "strong"):
    search = networkit.components.StronglyConnectedComponents if directed else networkit.components.ConnectedComponents
    values = search(graph).run().getPartition().getVector()
elif JOB in ("hops", "weighted"):
    search = networkit.distance.BFS if JOB == "hops" else networkit.distance.Dijkstra
    values = search(graph, source, storePaths=False).run().getDistances(asarray=True)
elif JOB == "labels":
    values = networkit.community.PLP(graph, updateThreshold=0, maxIterations=10).run().getPartition().getVector()
elif JOB == "core":
    values = networkit.centrality.CoreDecomposition(graph).run().scores()
elif JOB == "levels":
    values = numpy.argsort(networkit.graphtools.topologicalSort(graph))
else:
    values = numpy.array(networkit.centrality.LocalClusteringCoefficient(graph, turbo=True).run().scores())
    if JOB == "triangles":
        degrees = numpy.array(networkit.centrality.DegreeCentrality(graph).run().scores())
        values = numpy.rint(values * degrees * (degrees - 1) / 2)
write(ids, values)
