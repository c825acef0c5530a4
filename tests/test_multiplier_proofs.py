"""The multipliers' Verilog equals the product of polynomials modulo the field's, for every input."""

import json
from functools import reduce
from operator import xor

import pytest
from amaranth.lib.wiring import In, Out

from hwgen import GF, _tools
from hwgen.flow.checks import sby
from hwgen.rtl import Multiplier
from hwgen.rtl.base.block import Block, Design
from hwgen.rtl.gf.multiplier import horner_step
from hwgen.rtl.verilog import emit

DEFINITION = """module proof(input [{m}-1:0] a, b);
  wire [{m}-1:0] o;
  multiplier multiplier(.a(a), .b(b), .o(o));
  reg [2*{m}:0] product;
  integer i;
  always @* begin
    product = 0;
    for (i = 0; i < {m}; i = i + 1) if (b[i]) product = product ^ a << i;
    for (i = {m} - 1; i >= 0; i = i - 1) if (product[{m} + i]) product = product ^ {poly} << i;
    assert (o == product);
  end
endmodule
"""


@pytest.mark.parametrize(
    ("m", "poly", "status"), [(5, 0x25, "proved"), (5, 0x29, "failed"), (6, 0x43, "proved")]
)
def test_by_symbiyosys(m, poly, status, tmp_path):
    source = emit(Multiplier(GF(2**m)), "multiplier", []) + DEFINITION.format(m=m, poly=poly)
    (tmp_path / "proof.v").write_text(source)
    script = ["read_verilog -formal -sv ../../proof.v", "prep -flatten -top proof"]
    assert sby.prove(tmp_path, script, sby.PDR, 120).status == status


# SAT takes exponential time on these XOR trees. Each output bit has just one algebraic normal form, a sum of
# products of input bits, and a multiplier's is small. So comparing those is a proof at any size.


def _and(a, b):
    return reduce(xor, ({x | y} for x in a for y in b), frozenset())


_ONE = frozenset([frozenset()])
_GATES = {
    "$_NOT_": lambda A: A ^ _ONE,
    "$_XOR_": lambda A, B: A ^ B,
    "$_AND_": lambda A, B: _and(A, B),
    "$_OR_": lambda A, B: A ^ B ^ _and(A, B),
    "$_MUX_": lambda A, B, S: A ^ _and(S, A ^ B),
}


def normal_forms(component, work):
    """That of each bit of the Verilog's `o`, in variables such as ("a", 3)."""
    (work / "block.v").write_text(emit(component, "block", []))
    script = "read_verilog block.v; prep -flatten -top block; simplemap; opt_clean; write_json block.json"
    assert _tools.find("yosys").run("-q", "-p", script, cwd=work).status == 0
    module = json.loads((work / "block.json").read_text())["modules"]["block"]
    drivers = {cell["connections"].pop("Y")[0]: cell for cell in module["cells"].values()}
    known = {"0": frozenset(), "1": _ONE}
    for name in module["ports"].keys() - {"o"}:
        known |= {net: {frozenset([(name, i)])} for i, net in enumerate(module["ports"][name]["bits"])}

    def form(net):
        if net not in known:
            inputs = {pin: form(nets[0]) for pin, nets in drivers[net]["connections"].items()}
            known[net] = _GATES[drivers[net]["type"]](**inputs)
        return known[net]

    return [form(net) for net in module["ports"]["o"]["bits"]]


def reduced(field, terms):
    """The bits of the sum of monomial · x^degree over the terms, modulo the field's polynomial."""
    bits = [set() for _ in range(field.m)]
    for monomial, degree in terms:
        power = 1 << degree
        for shift in reversed(range(degree)):
            power ^= (field.poly << shift) * (power >> field.m + shift & 1)
        for i, bit in enumerate(bits):
            bit ^= {frozenset(monomial)} if power >> i & 1 else set()
    return bits


def products(m, digit):
    return [((("a", i), ("b", j)), i + j) for i in range(m) for j in range(digit)]


_LONG = [pytest.param(GF(2**m), marks=pytest.mark.full) for m in (*range(2, 8), *range(9, 23))]


@pytest.mark.parametrize("field", [GF(256), GF(256, 0x187), GF(2**23), *_LONG], ids=str)
def test_the_parallel_multiplier(field, tmp_path):
    assert normal_forms(Multiplier(field), tmp_path) == reduced(field, products(field.m, field.m))


@pytest.mark.parametrize(("m", "digit"), [(8, 1), (13, 4)])
def test_a_step_of_the_serial_multiplier(m, digit, tmp_path):
    class Step(Design):
        purpose = "One step."

        def ports(self):
            return {"a": In(m), "b": In(digit), "total": In(m), "o": Out(m)}

        def build(self, module, io):
            module.d.comb += io.o.eq(horner_step(module, GF(2**m), io.total, {"a": (io.b, io.a)}, "total"))

    step = Block(Step())
    shifted = [([("total", i)], i + digit) for i in range(m)]
    assert normal_forms(step, tmp_path) == reduced(GF(2**m), products(m, digit) + shifted)
