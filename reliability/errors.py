"""The error that models and solvers raise for input that they cannot use."""


class ModelError(Exception):
    """Its message names the cause, and is fit to show to a user."""
