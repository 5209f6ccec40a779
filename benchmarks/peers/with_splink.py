import sys

import duckdb
from splink import DuckDBAPI
from splink.clustering import cluster_pairwise_predictions_at_threshold

_, edges, output, _ = sys.argv[1:]
connection = duckdb.connect()
connection.read_parquet(edges).project("src, dst").create("edges")
connection.execute("CREATE TABLE nodes AS SELECT src AS id FROM edges UNION SELECT dst FROM edges")
print("loaded", flush=True)

clusters = cluster_pairwise_predictions_at_threshold("nodes", "edges", DuckDBAPI(connection), "id", "src", "dst")
clusters.as_duckdbpyrelation().project("id, cluster_id").write_parquet(output)
