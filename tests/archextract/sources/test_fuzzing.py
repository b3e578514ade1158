import pytest

from benchmarks.fuzz_sources import (
    faults_in_loading,
    faults_in_notebooks,
    faults_in_packaging,
    faults_in_parsing,
    faults_in_projects,
)
from tests.archextract.sources.samples import NEWER, PYTHON_2, PYTHON_36, SHARED_F_STRINGS

SEEDS = [*(pair[0] for pair in [*PYTHON_2, *PYTHON_36, *NEWER]), *SHARED_F_STRINGS]


@pytest.mark.parametrize("seed", range(2))
def test_damaged_source_parses_with_true_lines_or_is_refused(seed):
    assert list(faults_in_parsing(SEEDS, seed, rounds=1500)) == []


def test_a_damaged_packaging_file_is_read_or_refused():
    assert list(faults_in_packaging(seed=0, rounds=1000)) == []


def test_a_damaged_notebook_is_read_with_true_places_or_refused():
    assert list(faults_in_notebooks(seed=0, rounds=300)) == []


def test_any_change_to_the_import_system_is_read():
    assert list(faults_in_loading(seed=0, rounds=1000)) == []


def test_any_tangle_of_imports_aliases_and_links_is_linked():
    assert list(faults_in_projects(seed=0, rounds=60)) == []
