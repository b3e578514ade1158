"""The tracebacks in a log, as counts by line of the project. No message is kept."""
