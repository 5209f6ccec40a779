"""Where one plan starts to beat another. These change the speed of a run, never its result."""

LAYOUT_EDGES = 200_000
"""Below this many edges, a superstep is too quick to be worth a layout."""

NUMBERING_SUPERSTEPS = 4
"""Numbering costs about as much as it saves in this many supersteps."""

SORTING_SUPERSTEPS = 16
"""Likewise for sorting the numbered edges, if receivers are grouped in an array. If not, it pays as numbering does."""

JOINED_BY_ARRAY = 2**20
"""The widest range of keys that DuckDB joins through an array, in half the time of a hash table."""

NARROW_SHARE = 1 / 8
"""A frontier up to this share of the vertices is narrow."""

NARROW_VERTICES = 64
"""So is a frontier up to this size."""

TINY_SHARE = 1 / 256
"""The receivers of a frontier up to this share are too few to be worth an array of all vertices."""

SUPERSTEPS_BEFORE_RECURSION = 12
"""Starting a recursive query costs about as much as this many narrow supersteps."""

WATCHED_IN_RECURSION = 1000
"""A recursive query looks up each target at every step. With more than these, running to its end is cheaper."""
