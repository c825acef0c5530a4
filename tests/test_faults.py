"""How good the bench is: each seeded fault is caught by `verify`, or is proved to change nothing."""

import re
from itertools import product
from random import Random

import cores
import pytest
from equivalence import compare, never_differs
from faults import edited, mutated, spoiled

from hwgen.flow.checks.verify import verify_part

CORES = [
    ("qr17 --arch ifbma", "decoder"),
    ("bch --n 15 --k 7 --arch locator --width 4 --framing tlast", "decoder"),
    ("rs --n 7 --k 3 --erasures", "decoder"),
    ("rs --n 7 --k 5 --extend 2 --width 2 --output message", "decoder"),
    ("golay24 --arch trap --width 24", "decoder"),
    ("rs --n 15 --k 11 --width 2", "encoder"),
]
# Each with the modules that hold its logic of frames.
FRAME_DECODERS = {
    "rs --n 7 --k 3 --modes 2,4 --erasures": "framer pace length shift factors release",
    "bch --n 15 --t 2 --variable-length --width 2 --mask erased": "framer length shift correction",
    "rs --n 7 --k 5 --interleave 2 --output errors": "core syndromes solvers correction frames",
    "bch --n 15 --t 2 --interleave 2 --width 3 --arch trap": "core words",
}
FRAME_ENCODERS = {
    "rs --n 7 --k 3 --modes 2,4 --interleave 2 --width 2": "framer spacer divide append multiply",
    "bch --n 15 --t 2 --variable-length --width 2 --encoder-output parity": "core append message",
}
# With the modules that other decoders lack.
SHARED_FORNEY = {
    "rs --n 15 --k 11 --width 3 --forney shared": "roots forney evaluator evaluator_cell correction packer"
}
FRAME_CORES = [*product(FRAME_DECODERS, ["decoder"]), *product(FRAME_ENCODERS, ["encoder"])]
FAULTS_A_CORE = 25


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    made = {}

    def core(command):
        if command not in made:
            made[command] = cores.generate(command, tmp_path_factory.mktemp("faults"))
            for part in made[command].parts:  # or else every fault would seem to be caught
                assert not verify_part(made[command], part).get("failure")
        return made[command]

    return core


@pytest.mark.full
@pytest.mark.parametrize("seed", range(FAULTS_A_CORE))
@pytest.mark.parametrize(("command", "role"), [*CORES, *FRAME_CORES, *product(SHARED_FORNEY, ["decoder"])])
def test_a_seeded_fault_is_caught_or_changes_nothing(generated, command, role, seed, tmp_path):
    core = generated(command)
    modules = tuple((FRAME_DECODERS | FRAME_ENCODERS | SHARED_FORNEY).get(command, "").split(" "))
    broken, fault = mutated(core, role, Random(f"{command} {seed}"), modules)
    failure = verify_part(broken, broken.part(role)).get("failure")
    if failure:
        assert "cannot compile" not in failure, fault
    elif not never_differs(core, broken, role, tmp_path):
        assert compare(core, broken, role, tmp_path) == "same", fault
    print("caught" if failure else "harmless", fault)


@pytest.mark.full
@pytest.mark.parametrize(
    ("data", "status"),
    [
        ("m_axis_tdata_true ^ !m_axis_tvalid_true", "same"),
        ("m_axis_tdata_true ^ m_axis_tlast_true", "different"),
    ],
)
def test_the_proof_tells_a_harmless_change_from_a_fault(generated, data, status, tmp_path):
    core = generated(CORES[-1][0])
    assert compare(core, spoiled(core, "encoder", m_axis_tdata=data), "encoder", tmp_path) == status


@pytest.mark.full
@pytest.mark.parametrize(("shows", "status"), [("!m_axis_tvalid_true", "same"), ("1'b1", "different")])
def test_the_proof_corrects_a_guess_that_no_random_run_refutes(generated, shows, status, tmp_path):
    def waiting_for(event):
        logic = f"""reg [39:0] seen = 0; reg hit = 0;
          always @(posedge clk) {{seen, hit}} <= {{seen[31:0], s_axis_tdata, {event}}};"""
        data = f"m_axis_tdata_true ^ (hit && {shows})"
        return spoiled(generated(CORES[-1][0]), "encoder", logic, m_axis_tdata=data)

    assert compare(waiting_for("1'b0"), waiting_for("seen == 40'h123456789a"), "encoder", tmp_path) == status


@pytest.mark.full
def test_an_assignment_that_matters_is_not_proved_the_same(generated, tmp_path):
    core = generated(CORES[-1][0])
    stuck = edited(core, "encoder", lambda text: re.sub(r"(assign m_axis_tvalid = ).*", r"\g<1>0;", text))
    assert not never_differs(core, stuck, "encoder", tmp_path)
