"""Takes each file through parsing, lowering and the passes, in workers and with a cache."""
