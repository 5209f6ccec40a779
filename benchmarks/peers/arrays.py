"""What the native peers share: a file to dense arrays, and an array to a file.

Each peer is run as `PEER JOB EDGES OUTPUT SOURCE`, and prints "loaded" when its graph is ready.
"""

import sys

import numpy
import pyarrow
import pyarrow.compute
import pyarrow.csv
import pyarrow.parquet

JOB, EDGES, OUTPUT, SOURCE = sys.argv[1:]
JOB, _, _count = JOB.partition("-")
SUPERSTEPS = int(_count or 10)


def read():
    """The ids; each edge's ends as positions among them; the weights if the job has any; the source's position."""
    names = ["src", "dst"] + ["weight"] * (JOB == "weighted")
    if EDGES.endswith(".csv"):
        table = pyarrow.csv.read_csv(EDGES, convert_options=pyarrow.csv.ConvertOptions(include_columns=names))
    else:
        table = pyarrow.parquet.read_table(EDGES, columns=names)
    encoded = pyarrow.chunked_array(table["src"].chunks + table["dst"].chunks).dictionary_encode()
    ids, ends = encoded.chunks[-1].dictionary, numpy.concatenate([chunk.indices for chunk in encoded.chunks])
    source = pyarrow.compute.index(ids, int(SOURCE)).as_py() if JOB in ("hops", "weighted") else None
    weights = table["weight"].to_numpy() if JOB == "weighted" else None
    return ids, ends[: len(table)], ends[len(table) :], weights, source


def loaded():
    print("loaded", flush=True)


def write(ids, values):
    pyarrow.parquet.write_table(pyarrow.table({"id": ids, "value": numpy.asarray(values)}), OUTPUT)
