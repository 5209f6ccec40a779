"""`find`: a pattern is parsed (`syntax`), spelled out as links (`motif`), and joined (`joins`)."""
