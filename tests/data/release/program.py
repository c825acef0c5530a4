"""A user's program, written against docs/api.md of release 0.1.0. It uses every name on that page.

It passes under that release. Never change it to suit a later one.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from amaranth import Module
from amaranth.sim import Simulator

import hwgen
from hwgen.rtl import ConstantMultiplier, Decoder, Encoder, Inverter, Multiplier, Squarer, Syndromes, choices

HAMMING = hwgen.load("bch", n=7, k=4)


def codes_and_words():
    code = hwgen.load("rs", n=7, k="3")
    assert isinstance(code, hwgen.Code) and code.name and isinstance(hwgen.__version__, str)
    assert (code.n, code.k, code.d, code.t, code.symbol_bits, code.field.order) == (7, 3, 5, 2, 3, 8)
    assert list(code.information_positions) == [0, 1, 2] and code.check_matrix.shape == (4, 7)
    word = code.encode([1, 2, 3])
    assert word.tolist() == [1, 2, 3, 0, 0, 1, 3] and code.contains(word)
    assert code.record()["field_poly"] == "0xb"
    result = hwgen.decode(code, [[7, 2, 3, 0, 5, 1, 3], [7, 7, 7, 0, 0, 1, 3]])
    assert isinstance(result, hwgen.Decoded) and result.words[0].tolist() == word.tolist()
    assert (result.corrections.tolist(), result.failed.tolist()) == ([2, 0], [False, True])
    erased = np.arange(7) < 4
    result = hwgen.decode(code, word * ~erased, erased, method="auto", form="auto", time_limit=10)
    assert result.words.tolist() == word.tolist() and not result.timed_out
    assert hwgen.load("linear", check_matrix=HAMMING.check_matrix).d == 3


def cores():
    given = {
        "arch": "ifbma",
        "form": "auto",
        "width": 2,
        "cycles": 20,
        "first_lane": "low",
        "erasures": False,
    }
    given |= {"on_failure": "flag", "output": "message", "framing": "tlast"}
    options = hwgen.Options(**given)
    assert {key: getattr(options, key) for key in given} == given
    core = hwgen.generate(HAMMING, options, out="fec", name="fec")
    assert core.folder == Path("fec") and hwgen.Core.open("fec").manifest["decoder"]["top"] == "fec_decoder"
    assert core.manifest["format"] == 1 and core.manifest["decoder"]["cycles_per_word"] <= 20
    assert hwgen.verify(core, "icarus", 4, 2, exhaustive=False, formal=False, time_limit=5)["passed"]
    measured = hwgen.synth(core, "gowin")
    assert measured["decoder"]["lut"] > measured["encoder"]["lut"] > 0


def simulate(design, bench):
    top = Module()
    top.submodules.design = design
    simulator = Simulator(top)
    simulator.add_clock(1e-6, if_exists=True)
    simulator.add_testbench(bench)
    simulator.run()


def passed_through(part, beats):
    """The data that comes out of an encoder or a decoder for one frame. It is given a little spare time."""
    got = []

    async def bench(context):
        waiting = list(beats)
        context.set(part.m_axis_tready, 1)
        for _ in range(part.latency + part.cycles_per_word + 4):
            context.set(part.s_axis_tvalid, bool(waiting))
            context.set(part.s_axis_tdata, waiting[0] if waiting else 0)
            context.set(part.s_axis_tlast, len(waiting) == 1)
            if context.get(part.m_axis_tvalid):
                got.append(context.get(part.m_axis_tdata))
            assert not context.get(part.frame_error)
            if context.get(part.s_axis_tready):
                waiting = waiting[1:]
            await context.tick()

    simulate(part, bench)
    return got


def whole_components():
    word = HAMMING.encode([1, 0, 1, 1]).tolist()
    assert passed_through(Encoder(HAMMING, hwgen.Options()), word[:4]) == word
    decoder = Decoder(HAMMING, hwgen.Options())
    assert decoder.options.arch != "auto" and decoder.options.first_lane == "high" and decoder.estimate > 0
    assert len(decoder.m_axis_tuser) == 16 and passed_through(decoder, [1 - word[0], *word[1:]]) == word
    assert choices(HAMMING, hwgen.Options())[0].options == decoder.options


def output_of(component, clocks=0, **inputs):
    got = []

    async def bench(context):
        for port, value in inputs.items():
            context.set(getattr(component, port), value)
        for _ in range(clocks):
            await context.tick()
        got.append(context.get(component.o))

    simulate(component, bench)
    return got[0]


def arithmetic_components():
    field = hwgen.GF(16)
    assert output_of(Multiplier(field), a=7, b=9) == field.mul(7, 9)
    assert output_of(ConstantMultiplier(field, 9), a=7) == field.mul(7, 9)
    assert output_of(Squarer(field, 2), a=7) == field.pow(7, 4)
    inverter = Inverter(field)
    assert output_of(inverter, inverter.latency, a=7) == field.inv(7)

    syndromes, got = Syndromes(HAMMING, [1, 2], 1), []

    async def bench(context):
        await context.tick()
        for degree in reversed(range(7)):
            context.set(syndromes.i.valid, 1)
            context.set(syndromes.i.data[0], degree == 1)
            context.set(syndromes.i.last, degree == 0)
            await context.tick()
        got.extend(context.get(port) for port in (syndromes.done, *syndromes.o))

    simulate(syndromes, bench)
    assert got == [1, 2, 4]


def studies():
    with ThreadPoolExecutor(1) as pool:
        rates = hwgen.curve(HAMMING, [0.05], words=2000, channel="bit", seed=3, executor=pool)
        tried = hwgen.explore(HAMMING, target="gowin", most=1, max_luts=500, executor=pool, width=1)
    assert isinstance(rates, hwgen.Curve) and rates.code is HAMMING and 0.02 < rates.rows[0]["wer"] < 0.07
    assert isinstance(tried, hwgen.Exploration) and tried.code is HAMMING and tried.rows[0]["lut"] > 0
    assert all(path.exists() for study in (rates, tried) for path in study.save("studies"))


def fields_and_formulas():
    field = hwgen.GF(9, None)
    assert isinstance(field, hwgen.Field) and (field.order, field.p, field.m, field.alpha) == (9, 3, 2, 3)
    assert hwgen.GF(9, field.poly).poly == field.poly
    assert field.add(5, field.neg(5)) == field.sub(5, 5) == field.inv(0) == 0
    assert field.div(field.mul(5, 7), 7) == 5 and field.pow(5, 8) == field.pow(0, 0) == 1
    assert hwgen.kronecker_delta(field, 4).evaluate(field, [[4], [5]]).tolist() == [1, 0]
    f = hwgen.interpolate(field, points=[[1, 2], [0, 5]], values=[7, 3])
    assert isinstance(f, hwgen.Polynomial) and len(f.exponents) == len(f.coefficients) == f.terms
    assert f.evaluate(field, [[1, 2], [0, 5], [4, 4]]).tolist() == [7, 3, 0]

    code = hwgen.load("qr17")
    s3, sigma1 = hwgen.syndrome_formula(code, 3, "paper"), hwgen.locator_formula(code, 1, "auto")
    assert isinstance(s3, hwgen.Formula) and s3.variables == (1,) and s3.terms > 0
    assert s3.evaluate([[s3.beta]]).tolist() == [s3.field.pow(s3.beta, 3)]
    assert sigma1.evaluate([[sigma1.beta]]).tolist() == [sigma1.beta]
    assert "pieces" in json.dumps(s3.to_json())


def errors():
    assert issubclass(hwgen.ToolError, hwgen.HwgenError) and issubclass(hwgen.InputError, ValueError)
    for kind, call in [
        (hwgen.InputError, lambda: hwgen.load("no-such-code")),
        (hwgen.LimitError, lambda: hwgen.locator_formula(hwgen.load("qr", n=71), 1)),
    ]:
        try:
            call()
        except hwgen.HwgenError as error:
            assert isinstance(error, kind)
        else:
            raise AssertionError(f"no {kind.__name__}")


if __name__ == "__main__":
    for step in (codes_and_words, cores, whole_components, arithmetic_components, studies):
        step()
    fields_and_formulas()
    errors()
    print("all is well")
