"""What users ask of a model of any kind: what matters, what if, and how sure."""
