import pytest
from pytest import approx

from archextract.entries.find import find_entries
from archextract.linking.link import link
from archextract.reading.read import read_project


def alike(functions):
    return [1.0] * len(functions)


@pytest.fixture
def entries(write_project):
    def entries(files, rules=()):
        program = link(read_project(write_project(files))).program
        found = {program.functions[e.function].id: e for e in find_entries(program, alike, rules)}
        assert sum(entry.weight for entry in found.values()) == approx(1)
        return found

    return entries
