"""Both sides in one model, so that only what the change did can differ."""
