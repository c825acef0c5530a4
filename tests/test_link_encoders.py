"""Encoders of interleaved frames, of any length and mode, and of the parity alone."""

import re
from dataclasses import replace

import bchlib
import cores
import numpy as np
import pytest
import reedsolo

from hwgen.cli import main
from hwgen.flow.checks import vectors


def _full(*commands):
    return [pytest.param(command, marks=pytest.mark.full) for command in commands]


def encoder(command, folder):
    return cores.generate(f"{command} --only encoder", folder)


@pytest.mark.parametrize(
    "command",
    [
        "rs --n 7 --k 3 --extend 2 --interleave 3 --width 2",
        "linear --check-matrix HAMMING --interleave 2 --width 3 --mask 0x1234",
        "bch --n 15 --k 7 --interleave 3 --width 8 --bus bytes --mask erased --encoder-output parity",
        "rs --n 15 --k 9 --modes 1,4,6 --interleave 2 --width 3 --mask 0x123456789 --id-bits 3",
        *_full(
            "rs --n 15 --k 11 --interleave 4 --width 4 --framing tlast",
            "rs --n 15 --k 11 --interleave 2 --width 30",
            "rs --n 15 --k 5 --interleave 6 --width 4 --encoder-output parity --id-bits 2",
            "ccsds-rs-255-223-dual --interleave 5",
            "cauchy --q 8 --k 4 --interleave 4 --width 2",
            "cauchy --q 8 --k 4 --interleave 4 --width 6 --encoder-output parity",
            "golay24 --interleave 64 --width 5",
            "linear --check-matrix SECDED --interleave 2 --width 16 --bus bytes --bit-order lsb",
            "rs --n 15 --k 11 --variable-length --mask erased --reset async-low",
            "rs --n 31 --k 27 --variable-length --width 31 --mask 0x3ff",
            "rs --n 40 --k 30 --q 1024 --modes 3,10 --width 4 --bus bytes --encoder-output parity",
            "rs --n 255 --k 223 --to-wire-basis ccsds --field-poly 0x187 --modes 16,32 --interleave 3",
            "bch --n 63 --t 5 --modes 1,4,5 --interleave 5 --width 16 --bus bytes --mask 0x123456789abcdef",
            "bch --n 31 --t 5 --modes 3,4,5 --width 7",  # the last two have one generator
            "cyclic --n 40 --generator 0x107 --variable-length --width 8 --bus bytes",
        ),
    ],
)
def test_an_encoder_agrees_with_the_model(command, tmp_path):
    cores.check(encoder(command, tmp_path), "encoder", words=12)


@pytest.fixture
def check_against(monkeypatch):
    def check_against(core, parity_of):
        """Runs the core's bench with no answer from the model. `parity_of` takes a message and a mode."""
        part, depth = core.part("encoder"), core.code.interleave
        job = vectors.make_job(core, part, words=12)
        words = []
        for word in job.words:
            message = job.source.parse(word.given)
            parities = [parity_of(message[first::depth], word.mode) for first in range(depth)]
            parity = np.transpose(parities).ravel().tolist()
            words.append(replace(word, expected=job.sink.show(message * (part.output == "word") + parity)))
        assert {word.mode for word in words} == {mode.value for mode in part.frames.modes}
        monkeypatch.setattr(vectors, "make_job", lambda *_: replace(job, words=words))
        cores.check(core, "encoder")

    return check_against


@pytest.mark.parametrize(
    "options",
    [
        "--interleave 3 --width 2",
        "--modes 2,3,6 --width 4",
        *_full("--interleave 2 --width 5 --encoder-output parity", "--modes 1,6 --interleave 4 --width 6"),
    ],
)
def test_reed_solomon_frames_agree_with_reedsolo(options, check_against, tmp_path):
    def parity_of(message, mode):
        return list(reedsolo.RSCodec(mode or 6, prim=0x11D, fcr=0).encode(bytes(message))[len(message) :])

    check_against(
        encoder(f"rs --n 16 --k 10 --field-poly 0x11d --first-root 0 {options}", tmp_path), parity_of
    )


@pytest.mark.parametrize(
    "options",
    ["--width 16 --mask erased --encoder-output parity", *_full("--width 8", "--width 24 --mask erased")],
)
def test_bch_frames_agree_with_linux(options, check_against, tmp_path):
    def parity_of(message, mode):
        linux, flip = bchlib.BCH(mode, prim_poly=0x89), int("erased" in options)
        parity = linux.encode(np.packbits(np.array(message) ^ flip).tobytes())
        return np.unpackbits(np.frombuffer(parity, np.uint8))[: linux.ecc_bits] ^ flip

    command = f"bch --k 48 --t 3 --field-poly 0x89 --modes 1,2,3 --bus bytes {options}"
    check_against(encoder(command, tmp_path), parity_of)


@pytest.mark.parametrize("options", ["", "--variable-length"])
def test_interleaved_words_share_their_multipliers(options, tmp_path):
    def xors(depth):
        (folder := tmp_path / str(depth)).mkdir()
        core = encoder(f"rs --n 255 --k 223 --interleave {depth} {options}", folder)
        return re.sub("//.*", "", core.sources[core.part("encoder").files[0]].decode()).count("^")

    assert 32 < xors(8) < 1.1 * xors(1)


def test_parity_alone_takes_the_clocks_of_the_message(tmp_path):
    core = encoder("rs --n 15 --k 11 --interleave 2 --encoder-output parity --cycles 22", tmp_path)
    assert core.part("encoder").cycles_per_word == 22


@pytest.mark.parametrize(
    ("command", "phrases"),
    [
        ("rs --n 15 --k 11 --interleave 2 --encoder-output parity --cycles 11", ["22 clocks", "--width 2"]),
    ],
)
def test_a_refusal_names_its_cause(command, phrases, tmp_path, capsys):
    assert main(cores.arguments(f"{command} --only encoder", tmp_path)) == 2
    message = capsys.readouterr().err
    assert [phrase for phrase in phrases if phrase not in message] == [], message
