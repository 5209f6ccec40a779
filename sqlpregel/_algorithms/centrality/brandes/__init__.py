"""The searches behind betweenness."""
