"""Which module an import finds: what files do to the import system, and the search itself."""
