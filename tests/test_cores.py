"""Generated cores against the model: a few that between them take every path of the generators."""

import cores
import pytest

CORES = [
    # Binary cyclic codes: each architecture and form
    "qr31 --arch ifbma",
    "qr17 --arch ifbma --form paper --width 17 --on-failure flag",
    "golay24 --arch ifbma --form minimal --width 5 --first-lane low --mask 0xa5c3e1",
    "golay23 --arch locator --form rational --width 8 --framing tlast",
    "qr17 --arch locator --form groebner --width 4 --output message",
    "dmr-qr-16-7 --arch locator --width 2",
    "golay24 --arch trap --width 24 --framing tlast",
    "cyclic --n 21 --zeros 1,3,7 --arch ifbma --width 7 --cycles 40",
    # BCH
    "bch --n 26 --t 3 --arch ifbma --width 4 --output message --on-failure flag",
    "pocsag-bch-32-21 --erasures --width 8",
    "bch --n 15 --k 5 --correct 1 --arch ifbma --width 3",
    "bch --n 21 --t 1 --first-root 0 --correct 0 --arch locator --width 6",
    # Reed-Solomon
    "rs --n 15 --k 9 --arch ifbma",
    "rs --n 12 --k 7 --first-root 0 --erasures --width 5 --first-lane high --framing tlast",
    "rs --n 7 --k 3 --arch ifbma --cycles 60 --on-failure flag",
    "rs --n 7 --k 3 --arch ifbma --width 7",
    "rs --n 15 --k 11 --arch locator --width 4 --output message",
    "rs --n 7 --k 3 --arch locator --form minimal",
    "rs --n 12 --k 8 --field-poly 0x187 --first-root 112 --root-step 11 --to-wire-basis ccsds --mask 0x96c3a5"
    " --arch ifbma --width 2",
    # Cyclic over GF(4), past the BCH bound
    "cyclic --n 11 --zeros 1 --q 4 --arch ifbma --width 2",
    "cyclic --n 11 --zeros 1 --q 4 --arch locator",
    # Two bits of one syndrome are equal, which Verilator would take for a loop
    "cyclic --n 21 --zeros 1,3,7 --arch locator --width 21",
    # Extended Reed-Solomon and Cauchy
    "rs --n 7 --k 4 --extend 1",
    "rs --n 7 --k 5 --extend 2 --width 4 --output message --framing tlast",
    "cauchy --q 8 --k 5",
    "cauchy --q 16 --k 3 --locations 7,inf,0,2,9,12,5,1 --multipliers 1,5,3,9,2,2,15,4"
    " --width 3 --mask 0x9e1",
    # Linear
    "linear --check-matrix HAMMING --arch trap --width 4 --output message",
    "linear --check-matrix SECDED --arch trap --width 72",
    # Direct, a whole word at once
    "dected --k 16 --arch direct --width 8 --framing tlast",
    "linear --check-matrix QUATERNARY --q 4 --width 2 --output message",
]


@pytest.mark.parametrize("command", CORES)
def test_on_icarus(command, tmp_path):
    core = cores.generate(command, tmp_path)
    cores.check(core, "decoder", words=24)
    cores.check(core, "encoder", words=6)


@pytest.mark.parametrize(
    ("command", "role"),
    [
        ("p25-rs-24-16 --erasures --width 5 --framing tlast", "decoder"),
        ("rs --n 15 --k 11 --extend 2 --width 3", "encoder"),
    ],
)
def test_on_verilator(command, role, tmp_path):
    cores.check(cores.generate(command, tmp_path), role, "verilator", words=60)
