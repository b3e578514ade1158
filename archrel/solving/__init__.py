"""The use case behind `archrel solve`."""
