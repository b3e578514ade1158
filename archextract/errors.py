"""The error that extraction raises for input that it cannot use."""


class ExtractionError(Exception):
    """Its message names the cause, and is fit to show to a user."""
