"""Simple paths and cycles, a row each."""
