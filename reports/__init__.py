"""Results, and their rendering for terminals, programs and browsers."""
