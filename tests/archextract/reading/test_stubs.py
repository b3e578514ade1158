from archextract.reading.read import read_project


def test_only_the_implementation_of_an_overloaded_function_is_a_function(write_project):
    source = """
        import typing as t
        from typing import overload

        class Box:
            @t.overload
            def get(self, key: int) -> int: ...
            @overload
            def get(self, key: str) -> str: ...
            def get(self, key):
                return key

        if t.TYPE_CHECKING:
            @overload
            def only_a_stub(): ...

        @overload(len)
        def another_librarys_overload(x):
            return x
    """
    (module,) = read_project(write_project({"m.py": source})).modules
    found = [(function.qualname, function.line) for function in module.facts.functions[1:]]
    assert found == [("Box.get", 9), ("another_librarys_overload", 17)]
