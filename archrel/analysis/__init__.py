"""The `analyze` use case: it hands what extraction found to the prediction."""
