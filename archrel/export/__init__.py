"""`archrel graph`: a project's graphs, for other tools to read."""
