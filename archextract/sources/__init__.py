"""From a path to a project: which files belong to it, their module names and their facts."""
