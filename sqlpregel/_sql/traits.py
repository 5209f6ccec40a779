"""What the rest of sqlpregel may assume of an engine."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traits:
    dialect: str
    dense_keys: bool = False
    """Numbering vertices is cheap, and joins and groups are faster on small dense integers."""
    array_keys: int = 0
    """Up to this many dense keys, it groups in an array, not a hash table."""
    updates: bool = False
    """UPDATE changes rows of a kept table in place."""
    keyed_recursion: bool = False
    """It runs WITH RECURSIVE ... USING KEY."""
    shares_joins: bool = False
    """Its optimiser may share a self-join that a statement repeats, and then confuse the two sides."""
    distributed: bool = False
    """Tables are split over machines."""
    broadcast_vertices: int = 0
    """If so, up to how many vertices are copied to each machine for a join."""
    dataframes: bool = False
    """Its native tables are PySpark's DataFrames."""
    hash: str = "hash($values)"
    """A template that hashes values to 64 bits. It is one to one on a single whole number."""
    row_id: str = "row_number() OVER ()"
    """Gives each row another whole number, without gathering the rows."""
    memory: int = 0
    """Bytes that a statement may hold without spilling."""
