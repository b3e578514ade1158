"""`archrel explain`: why a function, module or component has its figure."""
