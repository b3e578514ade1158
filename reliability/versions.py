"""The one check of a stored document's `format_version`."""

from reliability.reading.places import quoted


def check_format_version(version: object, newest: int, what: str, error: type[Exception]) -> None:
    """Raises `error` unless this archrel reads that version. `what` begins the message."""
    if type(version) is not int or version < 1:
        raise error(f"{what} needs a whole number from 1 as format_version, not {quoted(version)}.")
    if version > newest:
        raise error(
            f"{what} has format version {quoted(version)}, and this archrel reads up to {newest}. "
            "Upgrade archrel."
        )
