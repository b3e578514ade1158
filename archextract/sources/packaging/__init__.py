"""What packaging files declare: a name, import roots and entry points."""
