"""`verify --formal` proves a plain core for all data, refutes each fault, and says what it cannot decide."""

import json
from itertools import product
from random import Random

import numpy as np
import plain_cores
import pytest
from faults import edited, mutated, spoiled
from plain_cores import FAULTS, with_fault

from hwgen.cli import main
from hwgen.flow.checks.plain_proof.logic import ONE, ZERO, Logic, total, value
from hwgen.flow.checks.plain_proof.prove import prove_plain
from hwgen.flow.checks.plain_proof.search import search
from hwgen.flow.checks.plain_proof.subspaces import cover
from hwgen.flow.checks.verify import verify_part
from hwgen.flow.report.summary import describe_result

full = pytest.mark.full


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    return plain_cores.by_table(tmp_path_factory.mktemp("proof"))


def prove(core, role="decoder", seconds=60):
    return prove_plain(core, core.part(role), seconds)


def having(status, outcome):
    return {name for name, each in outcome["properties"].items() if each["status"] == status}


def shown(outcome):
    result = {"passed": outcome["passed"], "tools": {"yosys": "0"}, "decoder": outcome}
    return "\n".join(describe_result("formal", result))


def test_secded_is_proved(tmp_path, capsys):
    core = plain_cores.generate("secded --k 64", tmp_path)
    capsys.readouterr()
    assert main(["verify", str(core.folder), "--formal", "--words", "4", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)["formal"]
    assert having("proved", result["encoder"]) == {"pipeline", "encodes"}
    assert having("proved", result["decoder"]) == {
        "pipeline",
        "syndrome",
        "corrects",
        "bounded_distance",
        "detects",
    }
    assert "every pattern of 2 errors is detected: proved" in (core.folder / "datasheet.html").read_text()


def test_a_decoder_in_another_style_is_proved(core):
    assert len(having("proved", prove(core))) == 5


REFUTED = {
    "a dropped syndrome term": {"syndrome", "corrects", "bounded_distance", "detects"},
    "a wrong column": {"corrects", "bounded_distance", "detects"},
    "a wrong table entry": {"corrects", "bounded_distance"},
    "a stray table entry": {"bounded_distance"},
    "one data value": {"corrects", "bounded_distance"},
    "a flag by parity alone": {"bounded_distance"},
    "no flag": {"bounded_distance", "detects"},
    "both flags": {"bounded_distance", "detects"},
    "a failed word that is not kept": {"bounded_distance"},
    "uncorrected data": {"corrects"},
    "a syndrome that shows the data": {"syndrome"},
    "a syndrome that hides an error": {"syndrome"},
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_just_the_claims_that_it_breaks(core, fault):
    outcome = prove(with_fault(core, fault))
    assert not outcome["passed"] and having("failed", outcome) == REFUTED.get(fault, {"pipeline"})
    assert shown(outcome).startswith("FAILED")


def test_a_counterexample_gives_the_data_and_the_pattern(core):
    outcome = prove(with_fault(core, "one data value"))
    found = {key: int(text, 16) for key, text in outcome["properties"]["corrects"]["counterexample"].items()}
    codeword = core.code.encode(np.array([found["data"] >> bit & 1 for bit in range(32)]))
    assert found["word_i"] ^ found["error"] == sum(int(bit) << place for place, bit in enumerate(codeword))
    assert found["error"].bit_count() <= 1 and found["word_i"] % 2**32 == 0x12345678
    assert f"{found['data']:#x}" in shown(outcome) and "word_o is not the codeword" in shown(outcome)


def test_an_encoder_that_is_wrong_for_one_message_fails(core):
    broken = spoiled(core, "encoder", word_o="word_o_true ^ (data_i == 32'hfeedc0de)")
    assert prove(broken, "encoder")["properties"]["encodes"]["counterexample"]["data"] == "0xfeedc0de"


def test_the_solver_takes_over_where_the_data_does_not_cancel(core):
    other = edited(core, "decoder", lambda text: text.replace("word ^ flip", "word & ~flip | ~word & flip"))
    outcome = prove(other)
    assert len(having("proved", outcome)) == 5 and outcome["properties"]["corrects"]["method"] == "SAT"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("wire [6:0] checks;", "wire;", "Yosys cannot read"),
        ("wire [6:0] checks;", "wire [6:0] checks = word_i[6:0] + 1;", "conflicting drivers"),
        ("wire [6:0] checks;", "wire [6:0] checks; assign checks[3] = 0;", "conflicting"),
        (".address(syndrome)", ".address(syndrome ^ flip[6:0])", "logic loop"),
        ("(posedge clk) if (en_i) word <=", "(negedge clk) if (en_i) word <=", "$_DFF_N_"),
        ("(posedge clk) if (en_i) word <=", "(posedge en_i) word <=", "not clocked by the port clk"),
        ("output [31:0] data_o", "output [32:0] data_o", "no output data_o of width 32"),
    ],
)
def test_verilog_that_is_no_pipeline_of_gates_fails(core, old, new, cause):
    outcome = prove(edited(core, "decoder", lambda text: text.replace(old, new)))
    assert not outcome["passed"] and cause in shown(outcome)


def test_a_claim_that_runs_out_of_time_is_not_called_proved(core):
    outcome = prove(core, seconds=0)
    assert outcome["passed"] and len(having("undecided", outcome)) == 5
    assert shown(outcome).startswith("the proof is UNFINISHED") and "corrected: UNDECIDED" in shown(outcome)


@full
def test_a_solver_that_does_not_finish_proves_nothing(tmp_path):
    outcome = prove(plain_cores.generate("rs --n 12 --k 8 --q 256 --only decoder", tmp_path), seconds=8)
    assert "bounded_distance" in having("undecided", outcome) and "UNFINISHED" in shown(outcome)


def random_function(random, logic, variables):
    """Comparisons of sums of the variables, joined at random."""
    forms = [total(random.sample([ONE, *variables], random.randint(1, 4))) for _ in range(8)]
    for _ in range(random.randint(1, 14)):
        join = random.choice([logic.both, logic.both, logic.both, logic.either, lambda a, b: a ^ b])
        forms.append(join(forms[-1] ^ random.choice([ZERO, ZERO, ONE]), random.choice(forms)))
    return forms[-1]


def test_the_search_and_its_subspaces_agree_with_a_truth_table():
    narrowed = 0
    for seed in range(300):
        logic = Logic(600)
        form = random_function(Random(seed), logic, logic.variables(6))
        cases = [logic.true_atoms(np.flatnonzero([0, *bits]).tolist()) for bits in product((0, 1), repeat=6)]
        ones = [true for true in cases if value([form], true)]
        witness = search(logic, form).witness
        assert not ones if witness is None else logic.true_atoms(witness) in ones
        subspaces = cover(logic, form, logic.factors)
        assert all(any(not value(rows, true) for rows in subspaces) for true in ones)
        narrowed += bool(ones) and [] not in subspaces
    assert narrowed > 100


@pytest.mark.parametrize("count", [17, 80])
def test_the_search_finds_the_one_case_in_many(count):
    logic, wanted = Logic(600), Random(count).getrandbits(count) | 1 << count - 1
    bits = logic.variables(count)
    gray = [a ^ b for a, b in zip(bits, [*bits[1:], ZERO], strict=True)]
    code = [ONE if (wanted ^ wanted >> 1) >> place & 1 else ZERO for place in range(count)]
    found = search(logic, logic.differ(gray, code) ^ ONE)
    assert found.method == "enumeration" and value(bits, found.witness) == wanted


@pytest.mark.parametrize(
    "command",
    [
        "dected --k 16 --stages 3 --encoder-stages 2 --on-failure flag",
        "rs --n 7 --k 5 --first-lane high --mask 0x1234 --stages 1",
        *(
            pytest.param(command, marks=full)
            for command in [
                "dected --k 64 --stages 4",
                "secded --k 1024",
                "rs --n 18 --k 16 --q 256 --first-root 0",
                "rs --n 10 --k 8 --q 65536",
                "rs --n 11 --k 8 --q 65536",
                "rs --n 15 --k 11 --stages 2",
                "ccsds-rs-255-223-dual --only encoder",
                "linear --check-matrix HAMMING --first-lane high --mask 0x1234",
                "golay24",
                "bch --n 31 --k 16 --correct 1",
            ]
        ),
    ],
)
def test_cores_are_proved(command, tmp_path):
    core = plain_cores.generate(command, tmp_path)
    for outcome in (prove(core, role, 600) for role in core.roles):
        assert having("proved", outcome) == outcome["properties"].keys() > {"pipeline"}, outcome


@full
def test_a_fault_in_one_of_four_billion_syndromes_is_found(tmp_path):
    core = plain_cores.generate("rs --n 10 --k 8 --q 65536 --only decoder", tmp_path)
    outcome = prove(spoiled(core, failed_o="failed_o_true && syndrome_o_true != 32'h1234abcd"))
    assert having("failed", outcome) == {"bounded_distance"}
    assert outcome["properties"]["bounded_distance"]["counterexample"]["syndrome_o"] == "0x1234abcd"


@full
def test_the_proof_and_the_bench_agree_on_random_faults(tmp_path):
    """The code has 256 words, so the bench meets nearly all of them."""
    core, verdicts = plain_cores.generate("secded --k 4 --stages 2 --only decoder", tmp_path), []
    for seed in range(30):
        broken, change = mutated(core, "decoder", Random(seed))
        verdicts.append(prove(broken)["passed"])
        assert verdicts[-1] == verify_part(broken, broken.part("decoder"), words=3000)["passed"], change
    assert verdicts.count(False) > 20
