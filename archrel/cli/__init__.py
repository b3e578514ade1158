"""The command line. It parses arguments and maps results to an exit status."""
