"""What runs inside the traced interpreters, as a copy named `_archrel_recorder`.

It needs only the standard library of Python 3.6. It imports next to nothing, since a module
imported this early would hide a project's module of the same name.
"""
