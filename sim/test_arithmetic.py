"""The field's operators against long multiplication."""

from random import Random

import pytest
from amaranth.lib.wiring import In, Out
from timeline import Timeline

from hwgen import GF
from hwgen.rtl import ConstantMultiplier, Inverter, Multiplier, Squarer
from hwgen.rtl.base.block import Design
from hwgen.rtl.gf.factor import Factor, ToeplitzFactor


def times(field, a, b):
    product = 0
    for bit in reversed(range(field.m)):
        product = product << 1 ^ a * (b >> bit & 1)
        product ^= field.poly * (product >> field.m)
    return product


def power(field, a, exponent):
    root = power(field, a, exponent // 2) if exponent > 1 else 1
    return times(field, times(field, root, root), a if exponent % 2 else 1)


def elements(field, count):
    rng = Random(field.m)
    some = [0, 1, field.order - 1, *(rng.randrange(field.order) for _ in range(count))]
    return range(field.order) if field.order <= count else some


def one_a_clock(cases, latency=0):
    timeline = Timeline()
    for clock, (inputs, result) in enumerate(cases):
        timeline.drive(clock, **inputs)
        timeline.expect(clock + latency, o=result)
    return timeline


@pytest.mark.parametrize("field", [GF(32), GF(256, 0x11B), GF(2**23)], ids=str)
def test_multiplier(play, field):
    some = elements(field, 32)
    play(Multiplier(field), one_a_clock(({"a": a, "b": b}, times(field, a, b)) for a in some for b in some))


@pytest.mark.parametrize(("field", "constant"), [(GF(256), 0xB7), (GF(2**20), 0xFEDCB)], ids=str)
def test_constant_multiplier(play, field, constant):
    cases = (({"a": a}, times(field, a, constant)) for a in elements(field, 256))
    play(ConstantMultiplier(field, constant), one_a_clock(cases))


@pytest.mark.parametrize(("field", "count"), [(GF(256), 1), (GF(2**20), 3)], ids=str)
def test_squarer(play, field, count):
    cases = (({"a": a}, power(field, a, 2**count)) for a in elements(field, 256))
    play(Squarer(field, count), one_a_clock(cases))


@pytest.mark.parametrize("field", [GF(16), GF(256), GF(2**14)], ids=["logic", "block RAM", "Itoh-Tsujii"])
def test_inverter(play, field):
    cases = (({"a": a}, power(field, a, field.order - 2)) for a in elements(field, 256))
    play(inverter := Inverter(field), one_a_clock(cases, inverter.latency))


class TwoProducts(Design):
    purpose = "o = a * b + c * d, with a and c prepared as shared factors."

    def __init__(self, factor):
        self.factor = factor

    def ports(self):
        return dict.fromkeys("abcd", In(self.factor.field.m)) | {"o": Out(self.factor.field.m)}

    def build(self, m, io):
        a, c = self.factor.prepared(m, io.a, "a"), self.factor.prepared(m, io.c, "c")
        m.d.comb += io.o.eq(self.factor.products(m, {"b": (a, io.b), "d": (c, io.d)}))


@pytest.mark.parametrize("kind", [Factor, ToeplitzFactor])
@pytest.mark.parametrize("field", [GF(64), GF(256), GF(256, 0x187), GF(1024), GF(4096)], ids=str)
def test_products_of_shared_factors(play, kind, field):
    rng = Random(field.poly)
    drawn = [[rng.randrange(field.order) for _ in "abcd"] for _ in range(200)]
    cases = ((dict(zip("abcd", x, strict=True)), times(field, *x[:2]) ^ times(field, *x[2:])) for x in drawn)
    play(TwoProducts(kind(field)), one_a_clock(cases))
