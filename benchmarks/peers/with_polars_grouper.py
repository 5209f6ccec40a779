import sys

import polars
from polars_grouper import graph_solver

_, edges, output, _ = sys.argv[1:]
ends = polars.read_parquet(edges, columns=["src", "dst"])
print("loaded", flush=True)

ends = ends.with_columns(group=graph_solver(polars.col("src"), polars.col("dst")))
members = polars.concat(ends.lazy().select(id=end, group="group") for end in ("src", "dst"))
members.unique("id").sink_parquet(output)
