"""The public components in a user's Amaranth design, in Amaranth's own simulator."""

from random import Random

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.sim import Simulator

from hwgen import GF, InputError, Options, load, syndrome_formula
from hwgen.rtl import ChienSearch, Decoder, Encoder, Ifbma, SumOfProducts, Syndromes


def simulate(design, *benches):
    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    for bench in benches:
        simulator.add_testbench(bench)
    simulator.run()


def test_wiring_connect_joins_the_streams():
    code, options, rng = load("rs", n=7, k=3), Options(id_bits=3, bus="bytes"), Random(1)
    m = Module()
    m.submodules.encoder = encoder = Encoder(code, options)
    m.submodules.decoder = decoder = Decoder(code, options)
    source = stream.Signature(encoder.i_stream.payload.shape()).create()
    sink = stream.Signature(decoder.o_stream.payload.shape()).flip().create()
    wiring.connect(m, source, encoder.i_stream)
    wiring.connect(m, encoder.o_stream, decoder.i_stream)
    wiring.connect(m, decoder.o_stream, sink)
    messages, seen = [[rng.randrange(8) for _ in range(3)] for _ in range(5)], []

    async def send(ctx):
        ctx.set(source.valid, 1)
        for number, message in enumerate(messages):
            for at, symbol in enumerate(message):
                ctx.set(source.payload, {"data": symbol, "keep": 1, "last": at == 2, "id": number})
                await ctx.tick().until(source.ready)
        ctx.set(source.valid, 0)

    async def receive(ctx):
        while len(seen) < 7 * len(messages):
            ctx.set(sink.ready, rng.getrandbits(1))
            *_, moves, beat = await ctx.tick().sample(sink.valid & sink.ready, sink.payload)
            seen.extend([(beat.data, beat.keep, beat.last, beat.id, beat.user * beat.last)] * moves)

    simulate(m, send, receive)
    words = enumerate(code.encode(messages).tolist())
    assert seen == [
        (symbol, 1, at == 6, number, 0) for number, word in words for at, symbol in enumerate(word)
    ]


@pytest.mark.parametrize(("width", "cycles"), [(1, 40), (4, 3)])
def test_the_ifbma_and_the_search_find_the_errors_of_a_reed_solomon_word(width, cycles):
    code, places, values = load("rs", n=15, k=11), [2, 13], [7, 9]
    field, locators = code.field, code.field.pow(2, 14 - np.array(places))
    m = Module()
    m.submodules.ifbma = ifbma = Ifbma(field, code.t, cycles=cycles)
    m.submodules.search = search = ChienSearch(code, width)
    m.d.comb += [getattr(search.i, f"lambda{j}").eq(getattr(ifbma.o, f"lambda{j}")) for j in range(3)]
    m.d.comb += search.start.eq(ifbma.done)
    assert ifbma.cycles_per_word <= cycles

    async def bench(ctx):
        for j in range(1, 5):
            ctx.set(
                getattr(ifbma.i, f"s{j}"),
                int(np.bitwise_xor.reduce(field.mul(values, field.pow(locators, j)))),
            )
        ctx.set(ifbma.start, 1)
        await ctx.tick()
        ctx.set(ifbma.start, 0)
        for _ in range(ifbma.latency - 1):
            await ctx.tick()
        assert [ctx.get(each) for each in (ifbma.done, ifbma.o.length, ifbma.o.uncorrectable)] == [1, 2, 0]
        await ctx.tick().repeat(search.latency)
        roots = 0
        for at in range(0, 15, width):
            assert (ctx.get(search.valid), ctx.get(search.last)) == (1, at + width >= 15)
            roots |= ctx.get(search.roots) << at
            await ctx.tick()
        assert roots == sum(1 << place for place in places)

    simulate(m, bench)


@pytest.mark.parametrize(
    ("make", "phrase"),
    [
        (lambda: SumOfProducts({}), "one formula or more"),
        (lambda: SumOfProducts({"s1": syndrome_formula(load("qr31"), 3)}), "'s1' cannot name"),
        (lambda: SumOfProducts({"a b": syndrome_formula(load("qr31"), 3)}), "identifier"),
        (
            lambda: SumOfProducts({x: syndrome_formula(load(x), 3) for x in ("qr31", "qr17")}),
            "same field and variables",
        ),
        (lambda: Ifbma(GF(9), 2), "2\\^m"),
        (lambda: Ifbma(GF(16), 0), "t must be"),
        (lambda: Ifbma(GF(16), 2, cycles=0), "cycles must be"),
        (lambda: ChienSearch(load("cauchy", q=8, k=5)), "not cyclic"),
        (lambda: ChienSearch(load("qr17"), 18), "1 to 17"),
        (lambda: Syndromes(load("qr17"), []), "one syndrome or more"),
        (lambda: Syndromes(load("qr17"), [1], 0), "width must be"),
        (lambda: Syndromes(load("cauchy", q=8, k=5), [1]), "not cyclic"),
    ],
)
def test_bad_input_names_its_cause(make, phrase):
    with pytest.raises(InputError, match=phrase):
        make()
