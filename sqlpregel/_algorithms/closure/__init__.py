"""Every pair of vertices with a path, and what one holds of the other."""
