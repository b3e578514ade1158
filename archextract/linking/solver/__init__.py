"""An inclusion-based points-to analysis: constraints, and a worklist that solves them."""
