"""`hwgen decode --soft`: the ways in which soft values are saved, and what is refused."""

import io
import json

import numpy as np
import pytest
from command_line import run

from hwgen import decode_soft, load

SOFT = "--soft 4 --chase 3"
BCH, HAMMING = f"decode bch --n 63 --k 45 {SOFT}", f"decode hamming --k 4 {SOFT}"
VARYING = "bch --n 63 --t 3 --modes 2,3 --interleave 2"


def noisy(code, messages, mode=None):
    sent = code.encode(messages, mode)
    return np.floor(6 * np.random.default_rng(1).normal(1 - 2 * sent, 0.5)).clip(-8, 7).astype(int)


def lines(rows, between=" ", style="{}"):
    return "".join(between.join(map(style.format, row)) + "\n" for row in rows)


def saved(values, **settings):
    np.savetxt(text := io.StringIO(), values, **settings)
    return text.getvalue()


def dumped(values):
    data = values.astype(np.int8).tobytes()
    return "".join(f"{at:08x}: {data[at : at + 16].hex(' ', -2)}\n" for at in range(0, len(data), 16))


SPELLINGS = {
    "spaces": lines,
    "signs and commas": lambda v: lines(v, ", ", "{:+}"),
    "a spreadsheet's": lambda v: "\ufeffsep=;\r\n" + lines(v, ";", '"{:.1f}"').replace("\n", ";\r\n"),
    "UTF-16 and tabs": lambda v: lines(v, "\t").encode("utf-16"),
    "a typeset minus": lambda v: lines(v).replace("-", "−"),
    "savetxt": lambda v: saved(v, header="soft values"),
    "savetxt of one axis": lambda v: saved(v.ravel()),
    "lists": lambda v: "".join(f"{row}  # a frame\n" for row in v.tolist()),
    "JSON": lambda v: json.dumps(v.tolist()),
    "indented JSON": lambda v: json.dumps(v.tolist(), indent=2),
    "print": str,
    "print of each row": lambda v: "\n".join(map(str, v.astype(float))),
    "repr": lambda v: repr(v.astype(np.int8)),
    "C": lambda v: "int8_t llr[] = {\n" + lines(v.reshape(-1, 9), style="{},") + "};\n",
    "MATLAB": lambda v: "L = [" + lines(v).replace("\n", ";\n")[:-2] + "];\n",
    "xxd": dumped,
}


@pytest.fixture(scope="module")
def frames():
    code = load("bch", n=63, k=45)
    values = noisy(code, np.random.default_rng(2).integers(2, size=(3, 45)))
    result = decode_soft(code, values, soft=4, chase=3)
    assert result.corrections.any()
    return values, result


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_words(spelling, frames):
    values, result = frames
    assert run(BCH, SPELLINGS[spelling](values)) == (lines(result.words, ""), "")


def test_each_output_is_measured_from_the_hard_decision(frames):
    values, result = frames
    errors = result.words ^ (values < 0)
    assert run(f"{BCH} --output errors", lines(values))[0] == lines(errors, "")
    assert run(f"{BCH} --output message", lines(values))[0] == lines(result.words[:, :45], "")
    records = list(map(json.loads, run(f"{BCH} --json", lines(values))[0].splitlines()))
    assert [each["positions"] for each in records] == [np.flatnonzero(row).tolist() for row in errors]
    assert [each["corrections"] for each in records] == errors.sum(axis=1).tolist()
    packed = run(f"{BCH} --binary", values.astype(np.int8).tobytes())[0]
    assert packed == np.packbits(result.words, axis=1).tobytes()


def test_a_failed_word_is_its_hard_decision():
    out, err = run("decode golay24 --correct 1 --soft 4 --chase 1", "-8 -8 -8 " + "7 " * 20 + "0")
    assert out == "111" + "0" * 21 + "\n" and "left as hard decisions" in err and "stands for a 1" in err


def test_a_lines_length_gives_the_shortening():
    code, random = load("bch", n=63, t=3, modes=[2, 3], interleave=2), np.random.default_rng(3)
    messages = [random.integers(2, size=size) for size in (2, 102, 20, 2)]
    rows = [noisy(code, each, mode=2).tolist() for each in messages]
    for text in lines(rows), json.dumps(rows):
        out = run(f"decode {VARYING} {SOFT} --mode 2 --output message", text)[0]
        assert out == lines(messages, "")


@pytest.mark.parametrize("mode", [2, 3])
def test_soft_bytes_are_cut_as_the_encoder_cuts_a_file(mode):
    code, data = f"bch --k 48 --t 3 --modes 2,3 --mode {mode} --binary", b"a short last frame!"
    sent = [json.loads(line)["word"] for line in run(f"encode {code} --json", data)[0].splitlines()]
    assert len(sent[-1]) < len(sent[0])
    values = 5 - 11 * np.concatenate(sent)
    values[[0, 1, 2, -1, -2, -3]] = -(values[[0, 1, 2, -1, -2, -3]] > 0).astype(int)  # wrong, but doubtful
    assert run(f"decode {code} {SOFT} --output message", values.astype(np.int8).tobytes())[0] == data


def test_a_code_file_holds_the_options(tmp_path):
    (file := tmp_path / "radio.toml").write_text('family = "hamming"\nk = 4\nsoft = 3\nchase = 2\n')
    assert run(f"decode {file}", "-1 -1 3 3 3 3 3")[0] == "0000000\n"
    assert "from -4 to 3" in run(f"decode {file}", "-1 -1 7 7 7 7 7", 2)[1]
    assert run(f"decode {file} --soft 4", "-1 -1 7 7 7 7 7")[0] == "0000000\n"
    assert "--hard" in run(f"decode {file}", "1000000", 2)[1]
    assert run(f"decode {file} --hard", "1000000")[0] == "0000000\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 2 8 4 5 6 7", "value 3 is '8', but soft values of 4 bits run from -8 to 7"),
        ("1 2 -9.0 4 5 6 7", "value 3 is '-9.0', but"),
        ("1 2 1e999 4 5 6 7", "value 3 is '1e999', but"),
        ("1 -2.5 3 4 5 6 7", "value 2, '-2.5', is not whole"),
        ("1 ? 3 4 5 6 7", "is an erasure"),
        ("1 nan 3 4 5 6 7", "no signed decimal number"),
        ("1 f 3 4 5 6 7", "no signed decimal number"),
        ("1,,3,4,5,6,7", "value 2, '', is no signed"),
        ("1 - 2 3 4 5 6 7", "value 2, '-', is no signed"),
        ("1,0;-2,0;3,0;4,0;5,0;6,0;7,0", "decimal commas"),
        ("01-02-03-04-05-06-07", "no list of numbers"),
        ("(3)", "may be negative"),
        ("0000001", "looks like bits"),
        ("1 2 3 4 5 6", "6 values, where this code needs 7"),
    ],
)
def test_a_bad_line_is_named_after_those_before_it_are_decoded(line, message):
    out, err = run(HAMMING, f"-1 7 7 7 7 7 7\n{line}\n", 2)
    assert out == "0000000\n" and "line 2: " in err and message in err


@pytest.mark.parametrize(
    ("command", "given", "message"),
    [
        (HAMMING, "-1\n" * 9, "line 9: the values end in the middle"),
        (HAMMING, "[[-1 2\n 3]\n [4 5 6 7]]", "line 2: the values end in the middle"),
        (f"{HAMMING} --binary", b"\xff" * 8 + b"\x0f", "byte 9: 0x0f is 15, but"),
        (f"{HAMMING} --binary", b"\xff" * 9, "ends in a word of 2 bytes, where this code needs 7"),
        (f"decode {VARYING} {SOFT}", "-1 " * 41, "41 values, where this code needs 38 to 126 values"),
        (f"{HAMMING} --hard", "", "does not go with"),
        ("decode hamming --k 4 --soft 4", "", "go together"),
        ("decode hamming --k 4 --soft 9 --chase 1", "", "limit of 8"),
        (f"decode rs --n 7 --k 3 {SOFT}", "", "for binary codes"),
    ],
)
def test_bad_input_is_refused(command, given, message):
    assert message in run(command, given, 2)[1]


def test_unsigned_values_are_doubted():
    assert "never negative" in run(HAMMING, "0 1 1 0 1 0 0")[1]
    assert run(HAMMING, "7 7 7 7 7 7 7") == ("0000000\n", "") and run(HAMMING, "# nothing") == ("", "")
