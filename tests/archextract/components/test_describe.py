import pytest

from archextract.components.describe import describe_architecture
from archextract.components.recover import recover_components
from tests.archextract.components.projects import calling, package, program_of


@pytest.fixture
def describe(write_project):
    def describe(files):
        inits = {f"{path.rpartition('/')[0]}/__init__.py": "" for path in files}
        program = program_of(write_project(inits | files))
        return program, describe_architecture(program, recover_components(program, "packages"))

    return describe


def dependencies(architecture):
    names = [component.name for component in architecture.components]
    return {(names[d.source], names[d.target]): d.calls for d in architecture.dependencies}


LAYERED = {
    "top/a.py": calling("mid.a", times=2),
    "mid/a.py": calling("mid.b"),
    "mid/b.py": calling("low.a", times=3),
    "low/a.py": calling(),
}


def test_coupling_counts_call_sites_and_imports(describe):
    program, architecture = describe(LAYERED)
    low, mid, top = architecture.components
    assert dependencies(architecture) == {("top", "mid"): 3, ("mid", "low"): 4}
    assert (mid.fan_in, mid.fan_out, mid.instability) == (3, 4, pytest.approx(4 / 7))
    assert mid.cohesion == architecture.mq == pytest.approx(4 / 11)
    assert [program.functions[f].id for f in mid.interface] == ["mid/a.py:f"]
    assert (low.layer, mid.layer, top.layer) == (0, 1, 2)
    assert (low.instability, top.instability, architecture.cycles) == (0, 1, ())


def test_a_cycle_is_cut_where_the_calls_are_fewest(describe):
    program, architecture = describe(LAYERED | {"low/b.py": "# b\n" + calling("top.a")})
    (cycle,) = architecture.cycles
    assert (cycle.components, cycle.proven_fewest) == ((0, 1, 2), True)
    assert [(cut.path, cut.line, program.functions[cut.callee].id) for cut in cycle.cuts] == [
        ("low/b.py", 2, "top/a.py:<module>"),
        ("low/b.py", 4, "top/a.py:f"),
    ]
    assert [component.layer for component in architecture.components] == [0, 1, 2]


def test_control_that_flows_back_is_no_dependency(describe):
    base = """
        import functools, importlib
        class Base:
            def run(self):
                return self.step()
            def step(self):
                return 0
        def apply(action):
            return action()
        def poke(unknown):
            return unknown.peculiar()
        def logged(function):
            @functools.wraps(function)
            def wrapper():
                return function()
            return wrapper
        def load(name):
            return importlib.import_module("app." + name)
    """
    app = """
        from lib.base import Base, apply, logged
        class Mine(Base):
            def step(self):
                return 1
            def peculiar(self):
                return 2
        @logged
        def job():
            return Mine().run()
        apply(job)
    """
    _, architecture = describe({"lib/base.py": base, "app/main.py": app, "app/other.py": "x = 1"})
    assert list(dependencies(architecture)) == [("app", "lib")]


def test_importing_a_module_is_no_dependency_on_the_packages_around_it(describe):
    files = {"p/__init__.py": "import p.sub.a", "p/sub/a.py": calling("p.sub.b"), "p/sub/b.py": ""}
    assert dependencies(describe(files)[1]) == {("p", "p.sub"): 1}


def test_a_misplaced_module_comes_with_the_gain_from_moving_it(describe):
    files = package("a", 3) | package("b", 3) | {"a/stray.py": calling("b.m0", times=3)}
    program, architecture = describe(files)
    (found,) = architecture.misplaced
    assert program.project.modules[found.module].name == "a.stray"
    assert (found.package, found.belongs_with) == ("a", "b")
    assert (found.calls_at_home, found.calls_there) == (0, 4)
    # Each ring weighs 6, so each package scores 12 / 16 before the move and 1 after it.
    assert found.gain == pytest.approx(0.5)


def test_plug_ins_are_not_misplaced_for_using_another_package(describe):
    commands = {f"commands/c{i}.py": calling("core.m0", times=3) for i in range(3)}
    assert describe(package("core", 3) | commands)[1].misplaced == ()


@pytest.mark.parametrize(("kinds", "misplaced"), [("abc", 0), ("a", 1)])
def test_a_module_is_not_misplaced_where_its_namesakes_do_the_same(describe, kinds, misplaced):
    files = package("core", 3)
    files["core/m1.py"] = calling("core.m2", *(f"kinds.{k}.transport" for k in kinds), times=3)
    for kind in kinds:
        files |= package(f"kinds.{kind}", 2) | {f"kinds/{kind}/transport.py": calling()}
    assert len(describe(files)[1].misplaced) == misplaced
