"""A plan for many runs at once, as statements over tables that are keyed by run and vertex."""
