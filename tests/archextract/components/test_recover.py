import random

import pytest

from archextract.components.describe import describe_architecture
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
    assert all(name in modules for name, modules in found.items())


def test_adding_a_module_to_a_flat_folder_leaves_the_others_in_place(recover):
    before = homes(recover(flat_folder()))
    after = homes(recover({"added.py": calling("m03", "m44")}))
    assert len(after) == 101
    assert sum(after[module] != home for module, home in before.items()) <= 5


@pytest.mark.parametrize("source", [calling(), calling("hub")])
def test_no_component_swallows_a_folder_of_loners_or_of_one_hubs_clients(recover, source):
    found = recover({"hub.py": calling()} | {f"m{i}.py": source for i in range(59)})
    assert max(map(len, found.values())) <= 0.35 * 60


def test_many_packages_are_merged_to_about_the_square_root(recover):
    files = {}
    for i in range(21):
        files |= package(f"p{i}", 2)
    found = recover(files)
    assert len(found) == 8
    assert all(len(modules) % 3 == 0 for modules in found.values())


def test_merging_a_script_adds_no_cycle_to_layered_packages(write_project):
    files = {"tools/main.py": calling("p4.m1", times=9).replace("def f", "import p0.m1\ndef f")}
    files |= {"setup.py": "", "a/one.py": "", "b/two.py": "", "c/three.py": "", "d/four.py": ""}
    for i in range(5):
        files |= package(f"p{i}", 3, uses=[f"p{i + 1}.m1"] * (i < 4))
    program = program_of(write_project(files))
    components = recover_components(program)
    assert "main" in members(program, components)["p0"]
    assert describe_architecture(program, components).cycles == ()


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
    files = {f"solutions/p{i:02}.py": calling("lib") for i in range(30)}
    assert list(recover(files | {"solutions/lib.py": calling()})) == ["solutions"]


def test_too_many_plug_ins_are_cut_in_order_under_their_folders_name(recover):
    files = {"base/__init__.py": "", "base/api.py": calling(), "plugins/__init__.py": ""}
    files |= {f"plugins/p{i:02}.py": calling("base.api") for i in range(60)}
    found = recover(files)
    assert list(found) == ["base", "plugins", "plugins (part 2)", "plugins (part 3)"]
    assert found["plugins (part 2)"] == [f"plugins.p{i}" for i in range(21, 43)]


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


@pytest.mark.parametrize("size", [49, 64, 81, 90])
@pytest.mark.parametrize("functions", [0, 300])
def test_a_new_module_of_any_size_leaves_a_tangled_folder_alone(recover, size, functions):
    """Also where the square root of the module count passes a whole number."""
    rng, files = random.Random(size), {}
    for i in range(size):
        others = [f"m{j:02}" for j in [(i + 1) % size, *rng.sample(range(size), 2)] if j != i]
        files[f"m{i:02}.py"] = calling(*others) + "def g(a):\n    return a\n" * rng.randrange(9)
    before = homes(recover(files))
    added = calling("m03", "m21", "m44", times=5) + "def g(a):\n    return a\n" * functions
    after = homes(recover({"m30_new.py": added}))
    assert sum(after[module] != home for module, home in before.items()) <= 0.05 * size
