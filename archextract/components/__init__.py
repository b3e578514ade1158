"""Groups a program's modules into components, and says how those depend on one another."""
