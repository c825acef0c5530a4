"""`verify` reads every entry of every table, and says which tables it could not read."""

import json
import re
from dataclasses import replace

import cores
import pytest
from faults import edited, spoiled

from hwgen._errors import InputError
from hwgen.cli import main
from hwgen.flow.checks.tables import check_tables
from hwgen.flow.checks.verify import verify
from hwgen.flow.folder.core import Core
from hwgen.flow.report.summary import describe_verification

KINDS = {
    "the inverse": ("rs --n 15 --k 11 --arch ifbma --width 2 --reset async-low", "decoder"),
    "the microcode": ("qr31 --arch ifbma --form paper --cycles 2000", "decoder"),
    "guess": ("qr41 --arch trap --cycles 900", "decoder"),
    "the powers": ("cauchy --q 16 --k 11", "decoder"),
    "the parity matrix": ("cauchy --q 16 --k 11", "encoder"),
    "mask": ("bch --n 15 --k 7 --mask 0x1234", "encoder"),
}
ENTRY = r"'h([0-9a-f]+): word <= \d+'[bh]([0-9a-f]+);"


@pytest.fixture(scope="module")
def of_kind(tmp_path_factory):
    def core(kind):
        command, role = KINDS[kind]
        if kind not in made:
            made[kind] = cores.generate(f"{command} --only {role}", tmp_path_factory.mktemp("tables"))
        return made[kind]

    made = {}
    return core


def check(core):
    return check_tables(core, core.parts[0])


def with_each_entry_flipped(core, kind):
    """The address, and the core with the lowest stored bit wrong there."""
    part = core.parts[0]
    text = core.sources[part.files[0]].decode()
    module = re.search(rf"(?s)// A ROM of \d+ words: [^.]*{kind}.*?endmodule", text)
    for entry in re.compile(ENTRY).finditer(text, *module.span()):
        wrong = f"{text[: entry.start(2)]}{int(entry[2], 16) ^ 1:x}{text[entry.end(2) :]}"
        yield int(entry[1], 16), replace(core, sources={part.files[0]: wrong.encode()})


@pytest.mark.parametrize("every", [False, pytest.param(True, marks=pytest.mark.full)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_wrong_entry_is_named(of_kind, kind, every):
    core = of_kind(kind)
    outcome = check(core)
    assert "failure" not in outcome and not outcome["tables"]["unchecked"]
    broken = list(with_each_entry_flipped(core, kind))
    for address, each in broken if every else (broken[0], broken[-1]):
        failure = check(each)["failure"]
        assert "wrong at 1 of" in failure and kind in failure and f"entry {address:#x} is" in failure


@pytest.mark.parametrize("kind", KINDS)
def test_every_case_in_the_verilog_is_listed(of_kind, kind):
    core = of_kind(kind)
    text = b"".join(core.sources.values()).decode()
    (records,) = core.manifest["tables"].values()
    assert len(re.findall(r"\bendcase\b", text)) == len(records)
    assert len(re.findall(ENTRY, text)) == sum(len(each["words"].split()) for each in records)


def test_the_command_fails_on_an_inverse_that_no_word_met(tmp_path, capsys):
    core = cores.generate("rs --n 6 --k 4 --q 256 --erasures --only decoder", tmp_path)
    source = core.folder / core.parts[0].files[0]
    source.write_text(re.sub(r"(8'h53: word <= 32'h.{6})..", r"\g<1>00", source.read_text()))
    assert main(["verify", str(core.folder), "--words", "1"]) == 1
    inverse = core.code.field.inv(0x53)  # the entry's low byte, under its multiples
    assert re.search(rf"entry 0x53 is 0x(.{{6}})00, not 0x(?:\1){inverse:02x}", capsys.readouterr().out)


def test_a_table_may_be_written_in_any_way(of_kind):
    def as_array(text):
        entries = "".join(f"words['h{at}]='h{word};" for at, word in re.findall(ENTRY, text))
        text = re.sub(r"(?s)case \(address\).*endcase", "word <= words[address];", text)
        text = text.replace("reg [3:0] word;", f"reg [3:0] word, words [0:15]; initial begin {entries} end")
        return re.sub(r"//.*", "", text).replace("_rom ", "_macro ").replace("\n", "\r\n")

    outcome = check(edited(of_kind("the inverse"), "decoder", as_array))
    assert "failure" not in outcome and len(outcome["tables"]["checked"]) == 2


def test_a_table_may_have_a_register_more(of_kind):
    later = "reg [3:0] later; always @(posedge clk) later <= word; assign data = later;"
    core = edited(of_kind("the inverse"), "decoder", lambda text: text.replace("assign data = word;", later))
    assert check(core) == check(of_kind("the inverse"))


def test_a_table_that_has_moved_is_reported_and_the_others_are_read(of_kind):
    core = edited(of_kind("the inverse"), "decoder", lambda text: text.replace(" lane1_inst ", " second "))
    result = verify(core, words=1)
    shown = "\n".join(describe_verification(result))
    assert result["passed"] and "all 16 entries of 1 table right" in shown
    assert re.search(r"NOT checked entry by entry: the table \S*lane1_inst", shown)
    assert not check(spoiled(core))["tables"]["checked"]


def test_an_older_folder_has_its_inverses_checked_against_the_model(of_kind):
    core = of_kind("the inverse")
    manifest = {key: value for key, value in core.manifest.items() if key != "tables"}

    def released(words):
        entries = "".join(f"inverses[{at}] = {word};" for at, word in enumerate(words))
        module = f"module old(a); input a; reg [3:0] inverses [15:0]; initial begin {entries} end endmodule"
        return edited(replace(core, manifest=manifest), "decoder", lambda text: text + module)

    right = [int(core.code.field.inv(element)) for element in range(16)]
    result = verify(released(right), words=1)
    assert result["passed"] and "any other table" in describe_verification(result)[-1]
    assert "entry 0xf is 0x0" in check(released([*right[:-1], 0]))["failure"]


@pytest.mark.parametrize("damage", [{"words": "0 z"}, {"instances": ["a; b"]}, {"enables": 1}])
def test_a_damaged_list_is_explained(of_kind, damage):
    core = of_kind("mask")
    manifest = json.loads(json.dumps(core.manifest))
    manifest["tables"]["encoder"][0] |= damage
    with pytest.raises(InputError, match='its "tables" of the encoder cannot be read'):
        check(Core(core.folder, manifest, core.sources))
