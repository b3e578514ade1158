import pytest

from archextract.reading.read import read_project
from archrel.evidence.matching import NamedFile, match_files

FILES = ("utils.py", "src/shop/__init__.py", "src/shop/utils.py", "src/shop/web/__init__.py")


@pytest.mark.parametrize(
    ("analysed", "expected"),
    [
        ("", {"utils.py": "utils.py", "tests/utils.py": None}),
        ("", {"shop/utils.py": "src/shop/utils.py", "other/utils.py": None}),
        ("", {"/ci/job/utils.py": "utils.py", "/ci/job/tests/utils.py": None}),
        ("", {r"C:\ci\src\shop\web\__init__.py": "src/shop/web/__init__.py"}),
        ("", {"src/shop/utils.py": "src/shop/utils.py", "tests/utils.py": None}),
        ("src", {"src/shop/utils.py": "shop/utils.py", "utils.py": None}),
        ("src/shop", {"src/shop/__init__.py": "__init__.py", "tests/__init__.py": None}),
        ("src/shop", {".tox/lib/site-packages/shop/utils.py": "utils.py", "utils.py": None}),
    ],
)
def test_files_match_by_the_ends_of_their_paths(write_project, analysed, expected):
    project = read_project(write_project(dict.fromkeys(FILES, "x = 1\n")) / analysed, jobs=1)
    matches = match_files([NamedFile(path) for path in expected], project)
    found = dict.fromkeys(expected)
    found |= {list(expected)[n]: project.modules[module].path for n, module in matches.items()}
    assert found == expected
