"""All that the source of one function says: its paths, handlers, risks and metrics."""
