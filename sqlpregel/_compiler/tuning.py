"""Where one plan starts to beat another. These change the speed of a run, never its result."""

LAYOUT_EDGES = 200_000
"""Below this many edges, a superstep is too quick to be worth a layout."""

NUMBERING_SUPERSTEPS = 4
"""Numbering costs about as much as it saves in this many supersteps."""

TILE_BITS = 15
"""The values of 2^15 senders and the aggregates of half as many receivers fit in a core's cache."""

JOINED_BY_ARRAY = 2**20
"""The widest range of keys that DuckDB joins through an array, in half the time of a hash table."""

JOINED_BYTES = 100
"""What a vertex takes in the hash tables of a superstep."""

FEW_EDGES = 4
"""Up to this many edges a vertex, a superstep's time goes to the vertices, and there are no hubs to put first."""

WIDEST_IDS = 2
"""Integer ids whose range is at most this many times their count are as good as numbers of our own."""

MOST_BLOCKS = 32
"""Each block scans all messages for its own, so more would cost more than they save."""

NARROW_SHARE = 1 / 8
"""A frontier up to this share of the vertices is narrow."""

NARROW_VERTICES = 64
"""So is a frontier up to this size."""

REVISITING_SUPERSTEPS = 3
"""A run of fewer supersteps ends before it could gain from knowing which vertices changed."""

REVISITED_SHARE = 1 / 2
"""Revisiting pays while the edges that leave the changed vertices are fewer than this share of the vertices."""

TINY_SHARE = 1 / 256
"""The receivers of a frontier up to this share are too few to be worth an array of all vertices."""

SUPERSTEPS_BEFORE_RECURSION = 12
"""Starting a recursive query costs about as much as this many narrow supersteps."""

WATCHED_IN_RECURSION = 1000
"""A recursive query looks up each target at every step. With more than these, running to its end is cheaper."""

BATCH_ROWS = 2**23
"""Many runs advance together while their state has up to this many rows. A larger batch is no quicker."""

BATCH_ROWS_ON_A_CLUSTER = 2**27

BYTES_A_VALUE = 64
"""What a value of that state takes in memory, with its copies in the hash tables of a superstep."""
