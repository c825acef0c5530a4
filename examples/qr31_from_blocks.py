"""The decoder of Chang, Lee and Feng for the (31,16,7) quadratic-residue code, built from hwgen's blocks.

The code corrects three errors, so Berlekamp-Massey needs S1 to S6. The word gives S1, S5 and S7, and squaring
gives the even ones. The paper's interpolation formula gives S3. Run this file to simulate it.

It has no handshake and no failure flag: `hwgen.rtl.Decoder` adds those.
"""

import random

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator

import hwgen
from hwgen.rtl import ChienSearch, Ifbma, SumOfProducts, Syndromes

CODE = hwgen.load("qr31")


class Qr31Decoder(wiring.Component):
    """A bit a clock. A word's 31 bits come without gaps, and words may follow back to back."""

    i_valid: In(1)
    i_last: In(1)
    i_bit: In(1)
    o_valid: Out(1)
    o_bit: Out(1)

    def elaborate(self, platform):
        m, s3 = Module(), hwgen.syndrome_formula(CODE, 3, "rational")
        m.submodules.syndromes = syndromes = Syndromes(CODE, s3.variables)
        m.submodules.unknown = unknown = SumOfProducts({"s3": s3}, cycles=CODE.n)
        m.submodules.ifbma = ifbma = Ifbma(s3.field, CODE.t, binary=True, cycles=CODE.n)
        m.submodules.search = search = ChienSearch(CODE)

        # Step 1: the known syndromes, and from them the unknown one.
        s1, s5, s7 = syndromes.o
        m.d.comb += [syndromes.i.valid.eq(self.i_valid), syndromes.i.last.eq(self.i_last)]
        m.d.comb += syndromes.i.data[0].eq(self.i_bit)
        m.d.comb += [
            unknown.start.eq(syndromes.done),
            unknown.i.s1.eq(s1),
            unknown.i.s5.eq(s5),
            unknown.i.s7.eq(s7),
        ]

        # Step 2: the error locator.
        m.d.comb += ifbma.start.eq(unknown.done)
        m.d.comb += [ifbma.i.s1.eq(unknown.o.s1), ifbma.i.s3.eq(unknown.o.s3), ifbma.i.s5.eq(unknown.o.s5)]

        # Step 3: its roots, which are the bits to flip.
        m.d.comb += search.start.eq(ifbma.done)
        for name in search.i.signature.members:
            m.d.comb += getattr(search.i, name).eq(getattr(ifbma.o, name))

        # Meanwhile the word waits in a shift register.
        blocks = (syndromes, unknown, ifbma, search)
        waiting = Signal(CODE.n - 1 + sum(block.latency for block in blocks))
        m.d.sync += waiting.eq(Cat(self.i_bit, waiting))
        m.d.comb += [self.o_valid.eq(search.valid), self.o_bit.eq(waiting[-1] ^ search.roots)]
        return m


def decode(words):
    """The corrected words, from a simulation."""
    decoder, bits = Qr31Decoder(), []

    async def send(ctx):
        for word in words:
            for place, bit in enumerate(word, 1):
                ctx.set(decoder.i_valid, 1)
                ctx.set(decoder.i_last, place == CODE.n)
                ctx.set(decoder.i_bit, bit)
                await ctx.tick()
        ctx.set(decoder.i_valid, 0)
        ctx.set(decoder.i_last, 0)

    async def receive(ctx):
        while len(bits) < len(words) * CODE.n:
            bits.extend(await ctx.tick().sample(decoder.o_bit).until(decoder.o_valid))

    simulator = Simulator(decoder)
    simulator.add_clock(1e-8)
    simulator.add_testbench(send)
    simulator.add_testbench(receive)
    simulator.run()
    return [bits[at : at + CODE.n] for at in range(0, len(bits), CODE.n)]


def main():
    rng = random.Random(1)
    sent = [CODE.encode([rng.getrandbits(1) for _ in range(CODE.k)]).tolist() for _ in range(CODE.t + 1)]
    flips = [sorted(rng.sample(range(CODE.n), errors)) for errors in range(len(sent))]
    received = [
        [bit ^ (at in places) for at, bit in enumerate(word)]
        for word, places in zip(sent, flips, strict=True)
    ]
    for word, places, decoded in zip(sent, flips, decode(received), strict=True):
        print(f"flipped {places}: {'corrected' if decoded == word else 'WRONG'}")


if __name__ == "__main__":
    main()
