"""The result of `archrel diff`, and one module for each place where teams read it."""
