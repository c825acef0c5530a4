"""The public API. A name or a parameter that is pinned here must keep working in every later release."""

import doctest
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import numpy as np
import pytest
from amaranth import Fragment

import hwgen
from hwgen import rtl

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")

# A call's parameters in order, where * starts the keywords and = marks a default; or a class's members.
CALLS = {
    "GF": "order poly=",
    "Options": "* arch= form= width= cycles= first_lane= erasures= soft= chase= on_failure= output= framing= "
    "reset= bus= id_bits= only= interface= stages= encoder_stages= encoder_output= forney= target=",
    "curve": "code p= * words= channel= seed= executor= burst= length= mode= ebn0= soft= chase= scale= ml=",
    "decode": "code words erased= method= form= time_limit= mode=",
    "decode_soft": "code values * soft chase method= form= time_limit= mode=",
    "explore": "code * target= most= max_luts= executor= liberty= fixed",
    "generate": "code options= out= name=",
    "interpolate": "field points values",
    "kronecker_delta": "field a",
    "load": "code options",
    "locator_formula": "code j form=",
    "syndrome_formula": "code index form=",
    "synth": "core target=",
    "verify": "core sim= words= seed= * exhaustive= formal= time_limit=",
}
COMPONENTS = {
    "ChienSearch": "code width=",
    "ConstantMultiplier": "field constant",
    "Decoder": "code options=",
    "Encoder": "code options=",
    "Ifbma": "field t binary= cycles=",
    "Inverter": "field",
    "Multiplier": "field",
    "Squarer": "field times=",
    "SumOfProducts": "formulas cycles=",
    "Syndromes": "code indices width=",
    "choices": "code options=",
}
RESULTS = {
    "Code": "name n k d t field symbol_bits information_positions check_matrix encode contains record "
    "interleave variable_length modes",
    "Core": "folder manifest open",
    "Curve": "code rows save",
    "Decoded": "words failed corrections timed_out word_failed word_corrections",
    "Exploration": "code rows save",
    "Field": "order p m poly alpha add sub neg mul div inv pow",
    "Formula": "field beta variables terms evaluate to_json",
    "Polynomial": "exponents coefficients terms evaluate",
}
ERRORS = ["HwgenError", "InputError", "LimitError", "ToolError"]


def row(name):
    """The manual's line on this name."""
    return re.search(rf"(?m)^\| (`\w+`, )?`{name}[`(].*", PAGE)[0]


def test_the_public_names_are_those_pinned_and_documented():
    assert sorted(hwgen.__all__) == sorted([*CALLS, *RESULTS, *ERRORS])
    assert sorted(rtl.__all__) == sorted(COMPONENTS)
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", PAGE))
    assert sorted(re.findall(r"`(\w+)[`(]", first_cells)) == sorted([*hwgen.__all__, *rtl.__all__])
    for package in hwgen, rtl:
        assert all(getattr(package, name).__doc__ for name in package.__all__)
        assert not hasattr(package, "no_such_name")


def test_no_other_package_offers_more():
    packages = [found.name for found in iter_modules(hwgen.__path__) if found.ispkg and found.name != "rtl"]
    for package in (import_module(f"hwgen.{name}") for name in packages):
        for name in getattr(package, "__all__", ()):
            assert getattr(package, name) is getattr(hwgen, name)


@pytest.mark.parametrize(("name", "pinned"), [*CALLS.items(), *COMPONENTS.items()])
def test_a_call_keeps_its_parameters(name, pinned):
    """Optional ones may be added after them."""
    spelled = []
    for each in inspect.signature(getattr(hwgen if name in CALLS else rtl, name)).parameters.values():
        spelled += ["*"] * (each.kind is each.KEYWORD_ONLY and "*" not in spelled)
        spelled.append(each.name + "=" * (each.default is not each.empty))
    pinned = pinned.split()
    assert spelled[: len(pinned)] == pinned
    assert all(word.endswith(("=", "*")) for word in spelled[len(pinned) :])
    assert re.findall(r"\w+", row(name).split("`")[1]) == [name, *re.findall(r"\w+", " ".join(pinned))]


@pytest.mark.parametrize(("name", "members"), RESULTS.items())
def test_a_result_keeps_its_members(name, members):
    kind = getattr(hwgen, name)
    has = {*dir(hwgen.GF(4) if name == "Field" else kind), *getattr(kind, "__dataclass_fields__", ())}
    assert set(members.split()) <= has & set(re.findall(r"`(\w+)[`(]", row(name)))


def test_importing_loads_nothing_slow():
    script = "import sys, hwgen; hwgen.Options(); print({'numpy', 'amaranth'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_manuals_sessions():
    test = doctest.DocTestParser().get_doctest(PAGE, {}, "api.md", "api.md", 0)
    failed, attempted = doctest.DocTestRunner().run(test, clear_globs=False)
    assert attempted and not failed
    Fragment.get(test.globs["m"], None)  # the design that the page wires up


@pytest.mark.full
def test_the_manuals_scripts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("".join(re.findall(r"(?s)```python\n(.*?)```", PAGE)), {"hwgen": hwgen})
    assert hwgen.Core.open("build/fec").manifest["decoder"]["width"] == 5
    assert Path("build/rates/curve.csv").exists()


def test_a_matrix_may_be_an_array():
    matrix = hwgen.load("golay23").check_matrix
    for given in matrix, matrix.astype(bool), matrix.astype(float), matrix.view(np.matrix):
        assert hwgen.load("linear", check_matrix=given).d == 7


def test_bad_input_raises_the_public_errors():
    with pytest.raises(hwgen.InputError, match="not cyclic"):
        hwgen.syndrome_formula(hwgen.load("cauchy", q=8, k=5), 1)
    with pytest.raises(hwgen.LimitError, match="orbits"):
        hwgen.locator_formula(hwgen.load("qr", n=71), 1)
    assert issubclass(hwgen.LimitError, hwgen.InputError) and issubclass(hwgen.InputError, ValueError)
    assert all(issubclass(getattr(hwgen, name), hwgen.HwgenError) for name in ERRORS)
