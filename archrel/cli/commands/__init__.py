"""One module per command. They import heavy code late, so that `--help` is instant."""
