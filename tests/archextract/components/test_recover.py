import random

import pytest

import archrel
from archextract.components.fixed import unmatched_patterns
from archextract.components.recover import recover_components
from archextract.errors import ExtractionError
from tests.archextract.components.projects import calling, members, package, program_of

METHODS = ["bunch", "hierarchy", "flat", "packages"]
SHOP = {
    "shop/__init__.py": "",
    **package("shop.web", 4, uses=["shop.orders.m1"]),
    **package("shop.orders", 4, uses=["shop.db.m1"]),
    **package("shop.db", 4),
}


@pytest.fixture
def recover(write_project):
    def recover(files, method="bunch", **options):
        program = program_of(write_project(files))
        return members(program, recover_components(program, method, **options))

    return recover


def homes(components):
    return {module: name for name, modules in components.items() for module in modules}


def flat_folder():
    """100 modules in ten teams, which the names do not give away."""
    rng, files = random.Random(1), {}
    for i in range(100):
        others = rng.sample([j for j in range(i % 10, 100, 10) if j != i], 3)
        others += [rng.randrange(100)] * (i % 7 == 0)
        extra = "".join(f"def g{k}(a):\n    return a\n" for k in range(rng.randrange(6)))
        files[f"m{i:02}.py"] = calling(*(f"m{j:02}" for j in others)) + extra
    return files


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "names", [["only"], ["a", "b"], ["END", "b"], ["one/util", "two/util", "one/x", "two/x"]]
)
def test_tiny_projects_get_each_module_once_under_a_usable_name(write_project, method, names):
    program = program_of(write_project({f"{name}.py": calling() for name in names}))
    components = recover_components(program, method)
    assert sorted(i for c in components for i in c.modules) == list(range(len(names)))
    assert len({c.name for c in components} - {"END"}) == len(components)


@pytest.mark.parametrize("method", ["bunch", "packages"])
def test_tidy_packages_are_the_components(recover, method):
    found = recover(SHOP, method)
    assert list(found) == ["shop", "shop.db", "shop.orders", "shop.web"]
    assert found["shop.db"] == ["shop.db", *(f"shop.db.m{i}" for i in range(4))]


def test_a_searched_cluster_that_is_a_package_takes_its_name(recover):
    files = package("red", 3, uses=["blue.m1"]) | package("blue", 3)
    assert recover(files, "flat") == {
        name: [name, *(f"{name}.m{i}" for i in range(3))] for name in ("blue", "red")
    }


def test_a_flat_folder_falls_into_its_teams(recover):
    found = recover(flat_folder())
    assert 10 <= len(found) <= 11
    teams = [[name[-1] for name in modules] for modules in found.values()]
    assert sum(max(map(team.count, team)) for team in teams) >= 95
    assert all(name.removesuffix(" and related") in modules for name, modules in found.items())


def test_adding_a_module_to_a_flat_folder_leaves_the_others_in_place(recover):
    before = homes(recover(flat_folder()))
    after = homes(recover({"added.py": calling("m03", "m44")}))
    assert len(after) == 101
    assert sum(after[module] != home for module, home in before.items()) <= 5


def large(*uses):
    return calling(*uses) + "def g(a):\n    return a\n" * 200


def test_a_flat_package_falls_into_large_modules_families_and_two_rests(recover):
    files = {
        "p/__init__.py": "from p import helper",
        "p/main.py": calling("p.cli"),
        "p/cli.py": large("p.helper", "p.log", "p.web_app"),
        "p/helper.py": calling(),
        "p/web_app.py": large("p.log"),
        "p/web_form.py": calling(),
        "p/web_page.py": calling(),
        "p/log.py": calling("p.colour"),
        "p/colour.py": calling(),
    }
    assert recover(files) == {
        "p": ["p", "p.main"],
        "p (shared modules)": ["p.colour", "p.log"],
        "p.cli": ["p.cli", "p.helper"],
        "p.web_*": ["p.web_app", "p.web_form", "p.web_page"],
    }


def test_beyond_thirty_the_smallest_packages_become_parts_of_one_component(write_project):
    files = {}
    for i in range(36):
        files |= package(f"p{i:02}", 2 if i < 7 else 3)
    found = recover_components(program_of(write_project(files)))
    assert [c.name for c in found[1:]] == [f"p{i:02}" for i in range(7, 36)]
    assert [part.name for part in found[0].parts] == [f"p{i:02}" for i in range(7)]


def test_migrations_and_scripts_are_one_component_each_and_come_last(recover):
    files = SHOP | {"manage.py": calling(), "tools/a.py": calling("b"), "tools/b.py": calling()}
    for app in ("web", "db"):
        files |= {f"shop/{app}/migrations/{name}.py": "" for name in ("__init__", "0001_a")}
    found = recover(files)
    assert list(found)[-2:] == ["(migrations)", "(scripts)"]
    assert (len(found["(migrations)"]), found["(scripts)"]) == (4, ["manage", "a", "b"])


def test_a_clearly_misplaced_module_moves(recover):
    files = SHOP | {"shop/web/stray.py": calling("shop.db.m0", "shop.db.m2", times=2)}
    assert homes(recover(files))["shop.web.stray"] == "shop.db"


@pytest.mark.parametrize("method", METHODS)
def test_fixed_components_hold_what_their_patterns_match(recover, method):
    fixed = {"storage": ["shop.db"], "edge": ["shop/web/m[01].py", "shop.db.m3"]}
    found = recover(SHOP, method, fixed=fixed)
    assert found["storage"] == ["shop.db", "shop.db.m0", "shop.db.m1", "shop.db.m2"]
    assert found["edge"] == ["shop.db.m3", "shop.web.m0", "shop.web.m1"]
    assert len(homes(found)) == len(SHOP)


@pytest.mark.parametrize("pattern", ["shop.db.*", "shop/db/", "./shop/db/**", "shop\\db", "*.db"])
def test_a_package_can_be_written_in_many_ways(recover, pattern):
    assert recover(SHOP, fixed={"x": [pattern]})["x"] == recover(SHOP)["shop.db"]


@pytest.mark.parametrize("method", METHODS)
def test_every_module_may_be_fixed(recover, method):
    assert list(recover(SHOP, method, fixed={"all": ["shop"]})) == ["all"]


def test_a_fixed_name_wins_over_a_found_one(recover):
    found = recover(SHOP, fixed={"shop.db": ["shop.web"]})
    assert found["shop.db"][0] == "shop.web"
    assert homes(found)["shop.db.m0"].startswith("shop.db (")


def test_bad_fixed_components_are_reported(write_project):
    program = program_of(write_project(SHOP))
    fixed = {"x": ["shop.db", "shop.d"]}
    assert unmatched_patterns(program.project.modules, fixed) == [("x", "shop.d")]
    with pytest.raises(ExtractionError, match="cannot be named 'END'"):
        recover_components(program, fixed={"END": ["shop"]})


def test_omnipresent_modules_can_be_set_aside(recover):
    files = {"log.py": calling()} | {f"m{i}.py": calling("log") for i in range(9)}
    assert recover(files, set_aside_omnipresent=True)["omnipresent modules"] == ["log"]
    assert "omnipresent modules" not in recover(files)


def test_a_folder_of_unrelated_scripts_is_one_component(recover):
    script = calling("lib") + "if __name__ == '__main__':\n    f()"
    files = {f"solutions/p{i:02}.py": script for i in range(30)}
    assert list(recover(files | {"solutions/lib.py": calling()})) == ["lib", "(scripts)"]


def test_plug_ins_stay_together_and_their_host_is_opened(write_project):
    files = {"host/__init__.py": ""} | package("host.api", 2) | package("host.db", 2)
    files |= {"plugins/__init__.py": ""}
    for name in (first + second for first in "abcd" for second in "stuvwxyz"):
        files |= package(f"plugins.{name}", 1, uses=["host.api.m0"])
    *host, plugins = recover_components(program_of(write_project(files)))
    assert [c.name for c in host] == ["host", "host.api", "host.db"]
    assert [p.name for p in plugins.parts] == ["plugins", *(f"plugins.{c}*" for c in "abcd")]
    assert [p.name for p in plugins.parts[1].parts] == [f"plugins.a{c}" for c in "stuvwxyz"]
    assert sorted(i for part in plugins.parts for i in part.modules) == list(plugins.modules)


NESTED = package("a.x", 6) | package("a.y", 6) | package("b", 20) | {"a/__init__.py": ""}


def test_a_package_whose_reliability_is_given_does_not_sink_into_a_part(recover):
    assert list(recover(NESTED)) == ["a", "b"]
    assert list(recover(NESTED, wanted=["a.x", "b", "b.m0"])) == ["a", "a.x", "b"]


def test_the_result_lists_parts_with_their_shares(write_project):
    outer = archrel.analyze(write_project(NESTED), cache=False).components[0]
    assert [(p.name, len(p.members)) for p in outer.parts] == [("a", 1), ("a.x", 7), ("a.y", 7)]
    assert sum(p.failure_share for p in outer.parts) == pytest.approx(outer.failure_share)


def test_the_reliability_of_a_piece_of_a_folder_gets_a_warning(write_project):
    folder = write_project(NESTED)
    (warning,) = archrel.analyze(folder, cache=False, reliability={"b (part 2)": 0.9}).warnings
    assert "Give it to 'b'" in warning


def test_a_package_of_unrelated_subpackages_stays_whole(recover):
    files = {"addons/__init__.py": ""} | package("core", 19) | package("web", 19)
    files |= package("db", 19) | package("cli", 19)
    for i in range(11):
        files |= package(f"addons.a{i}", 2, uses=["core.m1"])
    assert list(recover(files)) == ["addons", "cli", "core", "db", "web"]


@pytest.mark.parametrize("sizes", [(2, 8), (19, 5), (14, 14, 14), (19, 19, 19), (2,) * 6])
@pytest.mark.parametrize("root", ["", "app."])
def test_a_few_packages_come_out_as_drawn(recover, sizes, root):
    names = [f"{root}p{i}" for i in range(len(sizes))]
    files = {"main.py": calling(f"{root}p0.m0")} | ({"app/__init__.py": ""} if root else {})
    for name, size in zip(names, sizes, strict=True):
        files |= package(name, size, uses=[f"{names[-1]}.m1"])
    found = recover(files)
    assert [len(found[name]) for name in names] == [size + 1 for size in sizes]


def test_six_modules_are_six_components(recover):
    files = {f"m{i}.py": calling(f"m{(i + 1) % 6}") for i in range(6)}
    assert recover(files) == {f"m{i}": [f"m{i}"] for i in range(6)}


@pytest.mark.parametrize("size", [49, 64])
@pytest.mark.parametrize("functions", [0, 300])
def test_a_new_module_of_any_size_leaves_a_tangled_folder_alone(recover, size, functions):
    rng, files = random.Random(size), {}
    for i in range(size):
        others = [f"m{j:02}" for j in [(i + 1) % size, *rng.sample(range(size), 2)] if j != i]
        files[f"m{i:02}.py"] = calling(*others) + "def g(a):\n    return a\n" * rng.randrange(9)
    before = homes(recover(files))
    added = calling("m03", "m21", "m44", times=5) + "def g(a):\n    return a\n" * functions
    after = homes(recover({"m30_new.py": added}))
    assert sum(after[module] != home for module, home in before.items()) <= 0.05 * size
