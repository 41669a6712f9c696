"""What `help()` shows: spelled-out keywords, NumPy-style sections and examples that run."""

import doctest
import inspect
import re

import pytest

import irsdc

PUBLIC = {name: getattr(irsdc, name) for name in irsdc.__all__}
PUBLIC |= {f"plots.{name}": getattr(irsdc.plots, name) for name in irsdc.plots.__all__}
CALLABLE = {name: value for name, value in PUBLIC.items() if callable(value)}
FUNCTIONS = {name: value for name, value in CALLABLE.items() if not inspect.isclass(value)}
SIMULATING = {n: f for n, f in CALLABLE.items() if re.search(r"^ *gamma, beta", f.__doc__, re.M)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_argument_and_what_it_returns(name):
    function = FUNCTIONS[name]
    text, arguments = inspect.getdoc(function), inspect.signature(function)
    listed = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    named = re.findall(r"\w+", " ".join(re.findall(r"^\w[\w, ]*", listed, re.M)))
    assert sorted(named) == sorted(arguments.parameters)
    assert "Returns\n-------" in text or arguments.return_annotation is None


def test_classes_show_under_the_package_and_describe_themselves():
    for name, kind in CALLABLE.items():
        if inspect.isclass(kind):
            assert kind.__module__ == "irsdc", name
            assert not kind.__doc__.startswith(f"{name}("), name


def test_a_shared_keyword_has_one_default_everywhere():
    common = inspect.signature(irsdc.Setting).parameters
    shared = {**inspect.signature(irsdc.optimize).parameters, **common}
    assert len(SIMULATING) >= 9
    for name, function in {**SIMULATING, "sweep": irsdc.sweep}.items():
        own = inspect.signature(function).parameters
        assert name == "sweep" or common.keys() <= own.keys()
        for keyword in own.keys() & shared.keys():
            assert own[keyword].default == shared[keyword].default, (name, keyword)
        assert ">>>" in function.__doc__, name


@pytest.mark.parametrize("name", [name for name, v in CALLABLE.items() if ">>>" in v.__doc__])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        CALLABLE[name].__doc__, {"irsdc": irsdc}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed
