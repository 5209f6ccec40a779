import random

import igraph
import numpy
from arrays import loaded, read, write

ids, src, dst, _, _ = read()
graph = igraph.Graph(n=len(ids))
graph.add_edges(numpy.column_stack((src, dst)))
loaded()

random.seed(0)
write(ids, graph.community_leiden("modularity").membership)
