"""Models of kind "services": failure types, error propagation and fault tolerance."""
