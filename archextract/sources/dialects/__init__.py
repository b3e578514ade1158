"""Source that this interpreter rejects, rewritten so that it parses, each token on its own line.

The few foreign constructs are found among tokens. The rest of the grammar stays `ast`'s job.
"""
