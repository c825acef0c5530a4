"""Plain decoders and encoders in Amaranth's simulator, against brute force."""

import json
import re
from pathlib import Path

import brute_force
import cores
import numpy as np
import pytest
from amaranth.sim import Simulator

from hwgen import InputError, LimitError, Options, generate, load
from hwgen._integers import packed
from hwgen.codes.double import as_double_error_bch
from hwgen.rtl import Decoder, Encoder, choices
from hwgen.rtl.direct.quadratic import QuadraticDecoder
from hwgen.rtl.direct.symbol import SymbolDecoder
from hwgen.rtl.direct.syndrome import Detector, SyndromeDecoder
from hwgen.rtl.shell.unrolled import LoneWord

LINKS = Path(__file__).resolve().parents[2] / "shared" / "data" / "links.json"
_MOST_COSETS = 1024


def plain(**options):
    return Options(interface="plain", **options)


def run(component, port, values):
    """Every output for each value. A staged core is stalled in every third clock, with its input changed."""
    names = [name for name in component.signature.members if name.endswith("_o")]
    stages, seen = component.latency, []

    async def bench(ctx):
        for at, value in enumerate([*values, *[0] * stages]):
            if stages and at % 3 == 0:
                ctx.set(component.en_i, 0)
                ctx.set(port, ~value)
                await ctx.tick()
                ctx.set(component.en_i, 1)
            ctx.set(port, value)
            seen.append({name: ctx.get(getattr(component, name)) for name in names})
            if stages:
                await ctx.tick()

    simulator = Simulator(component)
    if stages:
        simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return seen[stages:]


def check(code, decoder, count=_MOST_COSETS):
    """On a word of every coset, or on `count` words up to and past the radius."""
    is_small = code.field.order ** (code.n - code.k) <= count
    rng, bits = np.random.default_rng(1), code.symbol_bits
    words = brute_force.every_coset(code) if is_small else brute_force.noisy_words(code, count, rng)[0]
    order = slice(None, None, 1 if decoder.options.first_lane == "low" else -1)
    outputs = run(decoder, decoder.word_i, [packed(word[order], bits) for word in words])
    for word, got, expected, failed, changes in zip(
        words, outputs, *brute_force.decode(code, words), strict=True
    ):
        assert (got["failed_o"], got["corrected_o"]) == (failed, changes > 0), word
        assert (got["syndrome_o"] == 0) == code.contains(word)
        if not failed or decoder.options.on_failure == "keep":
            unmasked = expected if code.mask is None else expected ^ code.mask
            assert got["word_o"] == packed(expected[order], bits), word
            assert got["data_o"] == packed(unmasked[list(code.information_positions)][order], bits)
    assert not is_small or len({got["syndrome_o"] for got in outputs}) == len(words)


@pytest.mark.parametrize(
    ("command", "options", "kind"),
    [
        ("hamming --k 1", {}, SyndromeDecoder),
        ("hamming --k 11", {"stages": 1}, SyndromeDecoder),
        ("hamming --k 32 --mask 0x1234567", {"first_lane": "high"}, SyndromeDecoder),
        ("secded --k 64", {"stages": 2}, SyndromeDecoder),
        ("secded --k 8 --correct 0", {}, Detector),
        ("cyclic --n 30 --generator 0x1fff409 --correct 1", {}, SyndromeDecoder),  # too wide for tables
        ("qr17", {"stages": 3}, SyndromeDecoder),
        ("dected --k 1", {}, QuadraticDecoder),
        ("dected --k 5 --mask 0x3a1", {"stages": 4}, QuadraticDecoder),
        ("dected --k 7", {"on_failure": "flag"}, QuadraticDecoder),
        ("bch --k 6 --t 2", {}, QuadraticDecoder),
        ("bch --k 5 --t 2 --first-root 0", {}, QuadraticDecoder),
        ("rs --n 10 --k 8 --q 16 --first-root 0", {"stages": 2}, SymbolDecoder),
        ("rs --n 7 --k 4 --to-wire-basis 3,6,4 --mask 0x12345", {"first_lane": "high"}, SymbolDecoder),
        ("rs --n 7 --k 6 --extend 2", {}, SymbolDecoder),
        ("cauchy --q 4 --k 3", {}, SymbolDecoder),
    ],
)
def test_a_direct_decoder_is_exactly_bounded_distance(command, options, kind):
    code = cores.load(command)
    decoder = Decoder(code, plain(arch="direct", **options))
    assert type(decoder.design.logic) is kind
    check(code, decoder, 512)


@pytest.mark.full
@pytest.mark.parametrize("command", ["dected --k 64", "dected --k 600", "rs --n 19 --k 16 --q 256"])
def test_a_long_direct_decoder(command):
    check(code := cores.load(command), Decoder(code, plain(stages=3)))


@pytest.mark.parametrize(
    ("command", "arch"),
    [
        ("golay23", "trap"),
        ("bch --n 15 --k 5 --extend 1", "locator"),
        ("qr17 --mask 0x55", "ifbma"),
        ("rs --n 7 --k 3", "ifbma"),
        ("rs --n 6 --k 2 --q 128", "locator"),  # its inverses are a ROM
    ],
)
def test_a_stream_decoder_unrolls(command, arch):
    code = cores.load(command)
    decoder = Decoder(code, plain(arch=arch, stages=2))
    assert isinstance(decoder.design.logic, LoneWord)
    check(code, decoder, 60)


@pytest.mark.parametrize(
    ("command", "arch"),
    [("dected --k 8", "direct"), pytest.param("golay24", "trap", marks=pytest.mark.full)],
)
def test_every_count_of_stages_is_balanced_and_right(command, arch):
    code = cores.load(command)
    (whole,) = Decoder(code, plain(arch=arch)).record()["logic_depth"]
    for stages in range(1, whole + 3):
        decoder = Decoder(code, plain(arch=arch, stages=stages))
        depths = decoder.record()["logic_depth"]
        assert len(depths) == stages + 1 and sum(depths) == whole and max(depths) - min(depths) <= 1
        check(code, decoder, 20)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("secded --k 100 --mask 0x3", {"encoder_stages": 2}),
        ("dected --k 16", {"first_lane": "high", "encoder_stages": 5}),
        ("rs --n 10 --k 8 --q 65536", {"encoder_stages": 1}),
        ("rs --n 7 --k 4 --to-wire-basis 3,6,4 --mask 0x12345", {}),
    ],
)
def test_the_encoder(command, options):
    code = cores.load(command)
    encoder, order = Encoder(code, plain(**options)), slice(None, None, -1 if "first_lane" in options else 1)
    messages = np.random.default_rng(1).integers(code.field.order, size=(30, code.k))
    words = run(encoder, encoder.data_i, [packed(each[order], code.symbol_bits) for each in messages])
    assert [x["word_o"] for x in words] == [packed(x[order], code.symbol_bits) for x in code.encode(messages)]


def as_matrix(code, order):
    return load("linear", check_matrix=code.check_matrix[:, order].tolist())


def test_a_users_bch_matrix_is_recognised_in_the_usual_orders():
    code = load("dected", k=16, field_poly=0x3D)
    data, checks, parity = [*range(16)], [*range(16, 26)], [26]
    for order in (
        data + checks + parity,
        parity + checks[::-1] + data[::-1],
        data[::-1] + checks[::-1] + parity,
        data[::-1] + parity + checks[::-1],
    ):
        assert as_double_error_bch(as_matrix(code, order)), order
    scrambled = as_matrix(code, [1, 0, *range(2, 27)])
    assert as_double_error_bch(scrambled) is None and as_double_error_bch(load("qr17")) is None
    for each in as_matrix(code, order), scrambled:
        check(each, Decoder(each, plain(arch="direct")), 100)


@pytest.mark.skipif(not LINKS.exists(), reason="other people's matrices are not distributed with hwgen")
@pytest.mark.parametrize("name", ["22-16", "39-32", "72-64"])
def test_opentitans_matrices(name):
    (record,) = (each for each in json.loads(LINKS.read_text()) if each["name"] == f"opentitan-secded-{name}")
    code = load("linear", check_matrix=[list(map(int, row)) for row in record["code"]["check_matrix"]])
    encoder = Encoder(code, plain())
    words = run(encoder, encoder.data_i, [int(each["message"][::-1], 2) for each in record["vectors"]])
    assert [x["word_o"] for x in words] == [int(each["codeword"][::-1], 2) for each in record["vectors"]]
    check(code, Decoder(code, plain()))


def test_secded_fits_on_two_pages_with_a_syndrome_bit_a_line(tmp_path):
    core = generate(load("secded", k=64), plain(), tmp_path)
    for text in map(bytes.decode, core.sources.values()):
        assert text.count("\n") <= 132 and text.count("\nmodule ") == 1 and "always" not in text
        assert len(re.findall(r"(?m)^ +\^\(.* & \d+'h\w+\),?$", text)) == 8


def test_a_cut_through_a_wire_registers_each_term_once(tmp_path):
    core = generate(cores.load("secded --k 32"), plain(stages=2), tmp_path)
    verilog = (core.folder / core.manifest["decoder"]["files"][0]).read_text()
    terms = re.search(r"high_terms1 = \{\n(.*?)\n\};", verilog, re.DOTALL)[1].split(",\n")
    assert len(set(terms)) == len(terms) > 1


def test_a_direct_decoder_is_chosen_for_a_stream_where_it_is_smaller():
    for command in "secded --k 64", "dected --k 64", "rs --n 10 --k 8 --q 256 --first-root 0":
        code = cores.load(command)
        ranked = [each.options.arch for each in choices(code, Options(width=code.n))]
        assert ranked[0] == "direct" and len(ranked) > 1
    assert Decoder(load("bch", n=255, t=2)).options.arch != "direct"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stages": 1}, "--stages is for --interface plain"),
        ({"encoder_stages": 2}, "--encoder-stages is for --interface plain"),
        ({"interface": "plain", "width": 8}, "--width is for --interface stream"),
        ({"interface": "plain", "erasures": True}, "--erasures is for --interface stream"),
        ({"interface": "plain", "reset": "sync-low"}, "no handshake, reset or frames"),
        ({"interface": "plain", "stages": -1}, "0 or more"),
        ({"interface": "plain", "stages": 65}, "past the limit of 64"),
    ],
)
def test_options_of_the_other_interface_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Options(**options)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("bch --k 20000 --t 1", "a plain core takes up to 16,384"),
        ("bch --k 8192 --t 4", "only --arch direct"),
        ("bch --k 16000 --t 2", "two bits up to length 362, or 8,192 in a BCH code"),
        ("bch --n 8191 --t 30 --correct 1", "of which 256 may be parity"),
        ("rs --n 255 --k 191", "the limit is 250,000"),
    ],
)
def test_a_plain_decoder_past_the_limits_is_refused_with_a_way_out(command, message):
    code = cores.load(command)
    with pytest.raises(LimitError, match=f"{message}.*drop --interface and --stages"):
        Decoder(code, plain(stages=2))
    assert Decoder(code).cycles_per_word >= code.n


def test_one_error_is_offered_where_it_alone_has_a_decoder():
    with pytest.raises(LimitError, match="pass --correct 1"):
        Decoder(cores.load("rs --n 20 --k 16 --q 65536"))
    assert Decoder(cores.load("rs --n 20 --k 16 --q 65536 --correct 1")).options.arch == "direct"
    with pytest.raises(LimitError, match="256 may be parity: pass --only encoder"):
        Decoder(cores.load("rs --n 20 --k 2 --q 65536"))


def test_stages_for_a_decoder_that_is_left_out_draw_a_warning(tmp_path, caplog):
    code = cores.load("secded --k 8")
    generate(code, plain(only="encoder", stages=2, encoder_stages=1), tmp_path)
    assert "--encoder-stages" not in caplog.text
    generate(code, plain(only="encoder", stages=2), tmp_path)
    assert "pass --encoder-stages" in caplog.text
