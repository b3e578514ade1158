import pytest

from archrel import ArchrelError
from archrel.settings.loading import load_settings


def test_pyproject_is_read_and_flags_win_but_add_to_exclude(write_project):
    table = '[tool.archrel]\nfail-under = 0.9\nmodel = "classic"\nexclude = "old/"\n'
    settings = load_settings(
        write_project({"pyproject.toml": table}), {"model": "usage", "exclude": ["gen/"]}
    )
    assert (settings.fail_under, settings.model, settings.exclude) == (
        0.9,
        "usage",
        ("old/", "gen/"),
    )


@pytest.mark.parametrize("header", ["", "[tool.archrel]\n"])
def test_archrel_toml_comes_before_pyproject(write_project, header):
    files = {"archrel.toml": f"{header}jobs = 3\n", "pyproject.toml": "[tool.archrel]\njobs = 5\n"}
    assert load_settings(write_project(files)).jobs == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_encodings_and_line_ends_change_nothing(write_project, encoding):
    content = '[tool.archrel]\r\nexclude = ["café/"]\r\n'.encode(encoding)
    assert load_settings(write_project({"pyproject.toml": content})).exclude == ("café/",)


def test_a_subfolder_uses_the_projects_settings_with_paths_seen_from_there(write_project):
    table = """
        exclude = ["src/app/gen/", "*_pb2.py", "/other/", "src/**/old.py", "!src/app/tests"]
        trace = "trace.json"
    """
    root = write_project({"archrel.toml": table, "src/app/m.py": ""})
    settings = load_settings(root / "src/app")
    assert settings.exclude == ("/gen/", "*_pb2.py", "/**/old.py", "!/tests")
    assert settings.trace == (str(root / "trace.json"),)


def test_a_project_inside_another_does_not_inherit_its_settings(write_project):
    root = write_project({"archrel.toml": "jobs = 3\n", "inner/setup.py": ""})
    assert load_settings(root / "inner").jobs is None


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("exclud = []", "Unknown setting 'exclud'. Did you mean 'exclude'?"),
        ("[assumptions.priors]\nkeys = 0.1", "'assumptions.priors.keys'. Did you mean 'key'?"),
        ('components = "folders"', "must be one of bunch, flat, hierarchy, packages"),
        ("fail_under = 99", "'fail_under' is wrong: expected float <= 1.0"),
        ('jobs = "two"', "'jobs' is wrong: expected int, got str"),
        ("[reliability]\napp.main = 0.9", "A name with dots needs quotes"),
        ("jobs = ", "not valid TOML"),
    ],
)
def test_a_bad_setting_is_named_with_its_file(write_project, table, cause):
    with pytest.raises(ArchrelError, match=r"archrel\.toml") as raised:
        load_settings(write_project({"archrel.toml": table + "\n"}))
    assert cause in str(raised.value)
