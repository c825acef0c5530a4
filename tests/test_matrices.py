"""Matrices with names, headings and code around them, alist files, hex masks, and generator matrices."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from command_line import run

from hwgen._errors import InputError, LimitError
from hwgen.codes import from_spec, load
from hwgen.codes.matrices import read_matrix

FILES = Path(__file__).parent / "data/matrices"
H = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
G = [[1, 0, 0, 0, 1, 1, 0], [0, 1, 0, 0, 1, 0, 1], [0, 0, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
ALIST = (FILES / "hamming.alist").read_text()


def plain(matrix):
    return "".join(" ".join(map(str, row)) + "\n" for row in matrix)


def matlab(matrix):
    return f"[{plain(matrix).strip().replace(chr(10), '; ')}]"


HAMMING = [
    ALIST,
    re.sub(" 0", "", ALIST),
    f"The (7,4) Hamming code\n{ALIST}",
    f"Number of data bits (k): 4\nNumber of check bits (r): 3\n\n{plain(H)}",
    f"(7,4) Hamming code\n==========\nHamming [7,4,3]\nHamming(7,4), 2024-03-05\nH:\n{plain(H)}",
    f"p1,p2,d1,p3,d2,d3,d4\n{plain(H).replace(' ', ',')}",
    f"'p1' 'pb' 'd1' 'p3' 'd2' 'd3' 'd4'\n{plain(H)}",
    f"3 7\n{plain(H)}",
    f"n = 7, k = 4\ng(x) = x^3 + x + 1\n{plain(H)}",
    f"H =\n\n  3x7 logical array\n\n{plain(H)}",
    f"n = 7; k = 4; G = {matlab(G)}; H = {matlab(H)};",
    f"Generator matrix:\n{plain(G)}Parity-check matrix:\n{plain(H)}",
    f"import numpy as np\nH = np.array({H}, np.uint8).astype(int)\nG = null_space(H)",
    json.dumps({"G": G, "H": H}, indent=1),
    f"GF = galois.GF(2)\nH = GF({H})",
    f"H = galois.GF(2)({H})",
    f"H = Matrix(GF(2), {H})",
    f"H = sympy.Matrix(\n  {H}\n)",
    f"H = gf(uint8({matlab(H)}));",
    f"H = mod({matlab(H)}, 2);",
    f"H = gf({matlab(H)}, 1);",
    f"/* checks */\nstatic const int H[3][7] = {str(H).replace('[', '{').replace(']', '}')};",
    f"Check matrix: {H}",
    "Check matrix\nr1 = 1010101\nr2 = 0110011\nr3 = 0001111",
    "".join(f"H({i + 1},:) = {row};\n" for i, row in enumerate(H)),
    *(
        f"{heading}\n{plain(H)}"
        for heading in (
            *(
                "Generator polynomial 1011",
                "Generator polynomial: 1 0 1 1",
                "g(x) = 1011",
                "Polynomial = 1011",
            ),
            *("Generator polynomial:", "Hamming code, 2011 edition", "A B C D E F G", "Parity check:"),
        )
    ),
    f"Generator:\n{plain(G)}Checks:\n{plain(H)}",
    f"hammingG = {G}\nhammingH = {H}",
    f"HfromG = {H}",
    "0x55\n0x66\n0x78",
    "Masks\n7’h55, 7'b110_0110, 7'd120",
    "localparam logic [6:0] H [3] = '{\n  7'h55,\n  7'h 66,\n  7'h78\n};",
    "MASK0 = 0x55\nMASK1 = 0x66\nMASK2 = 0x78",
    "assign s[0] = ^(w & 7'h55);\nassign s[2] = ^(7'h78 & w); assign s[1] =\n  ^(w[6:0] & 7'h66);",
    "s1 = ^(w & 7'h55);\ns2 = ^(w & 7'h66);\ns3 = ^(w & 7'h78);",
    "w[0] = ^(w & 7'h54);\nw[1] = ^(w & 7'h64);\nw[3] = ^(w & 7'h70);",
]

# OpenTitan's (22,16) code. Position i is bit i of its masks.
SECDED = ["0111011010010010100000", "1101000001001111010000", "0001101101110001001000"]
SECDED += ["0010100011101110000100", "1010010100110101000010", "1100111110001000000001"]
CHECKS = [int(row[::-1], 2) for row in SECDED]


def each_check(template):
    return "".join(
        template.format(i=i, at=16 + i, whole=mask, data=mask & 0xFFFF) + "\n"
        for i, mask in enumerate(CHECKS)
    )


DECODER = each_check("  assign syndrome_o[{i}] = ^(data_i & 22'h{whole:06X});")
ENCODER = each_check("    data_o[{at}] = ^(data_o & 22'h{data:06X});")
RTL = [
    f"module dec (input [21:0] data_i);\n{DECODER}  assign d[0] = (syndrome_o == 6'h32) ^ data_i[0];",
    f"always_comb begin : encode\n    data_o = 22'(data_i);\n{ENCODER}end",
    each_check("out[{at}] <= 1'b0 ^ ^(in & 16'h{data:04x});"),
    each_check("s[{i}] = ^(d & 16'h{data:04x}) ^ ecc[{i}];"),
    each_check("s[{i}] = w[{at}] ^ (^(w & 22'h{data:04x}));"),
    each_check("22'h{whole:06x}"),
    each_check("22'h{data:06x}"),
    each_check("0x{whole:08x}u,"),
]


def parameters(code):
    return code.n, code.k, code.d


@pytest.mark.parametrize("text", HAMMING)
def test_every_form_is_the_same_matrix(text, caplog):
    assert read_matrix(text + "\n", 2) == H
    assert not caplog.messages


@pytest.mark.parametrize(
    ("option", "name", "outcome"),
    [
        ("check", "fliplr.txt", "line 1: the function 'fliplr' may change the matrix"),
        ("check", "generator_G.txt", "line 1: this is a generator matrix.*named G.*--generator-matrix"),
        ("generator", "fliplr.txt", "this is a check matrix.*named H.*--check-matrix"),
        *(("check", name, (7, 4, 3)) for name in ("G_and_H.txt", "decimal_comma.csv", "hamming.alist")),
        *(("generator", name, (7, 4, 3)) for name in ("G_and_H.txt", "generator_G.txt")),
        ("generator", "hamming.alist", (7, 3, 4)),
    ],
)
def test_files_that_users_have(option, name, outcome):
    command = f"info linear --{option}-matrix '{FILES / name}' --json"
    if isinstance(outcome, str):
        assert re.search(outcome, run(command, "", status=2)[1])
    else:
        assert tuple(map(json.loads(run(command, "")[0]).get, "nkd")) == outcome


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((f"H = {matlab(H)}{mark};", "line 1: the matrix is transposed") for mark in ("'", ".'", "^T")),
        (f"H = np.array({H}).T", "is transposed"),
        (f"[{plain(H)}]'", "line 4: the matrix is transposed"),
        (f"np.array({H}).transpose()", "the function 'transpose'"),
        (f"H = np.flip(np.array({H}))", "the function 'flip'"),
        (f"H = circshift(\n{matlab(H)}, 1)", "the function 'circshift'"),
        ("H = [ones(1,3) 2]", "the function 'ones'"),
        ("P = [1 1; 0 1]\nH = [P eye(2)]", "line 2: the function 'eye'"),
        (f"H = ~{matlab(H)}", "'~' is no number; write every entry out"),
        (f"H = np.array({H})[:, ::-1]", "no number"),
        (f"H = mod({matlab(H)}, 1)", r"mod 1 is not arithmetic in GF\(2\)"),
        (f"H = gf({matlab(H)}, 3)", "give --q 8"),
        (f"H = Matrix(GF(3), {H})", "give --q 3"),
        (f"H = {H}\nH = fliplr(H)", "line 2: H is changed here"),
        (f"H = {H}\nH(1,2) = 1", "line 2: H is changed here"),
        (f"Generator matrix\n{plain(G)}", "this is a generator matrix.*--generator-matrix"),
        ("g1 = 1011\ng2 = 0101", "this is a generator matrix"),
        ("H = [1 0 1\nA = 0 1 1]", "line 2: a new matrix starts inside"),
        (f"A = {G}\nB = {H}", "several matrices, at lines 1 and 2"),
        (f"H1 = {G}\nH2 = {H}", "several matrices"),
        (f"G = {G}\nB = {H}", "several matrices"),
        (f"{G}\n{H}", "several matrices"),
        (f"[{plain(G)}]\n[{plain(H)}]", "several matrices"),
        (f"{plain(G)}\n{plain(H)}", "several matrices, at lines 1 and 6"),
        (f"First\n{plain(G)}Second\n{plain(H)}", "several matrices"),
        *(
            (f"{row}\n{plain(H[1:])}", "line 1.*no number")
            for row in ("1 0 l 0 1 0 1", "1O10101", "l010101", "lOlOlOl", "x 0 1 0 1 0 1", "row 1: 1010101")
        ),
        (f"NaN,NaN,NaN,NaN,NaN,NaN,NaN\n{plain(H[1:])}", "line 1.*no number"),
        ("Check matrix\n1 0 1\n0 x 1\n1 1 0", "line 3.*'x' is no number"),
        (f"H =\n1 0 1\n0 x 1\nG = {G}", "line 3.*'x' is no number"),
        ("Check matrix\nr1 = 1 0 1\nr2 = 0 1 1\nr3 = 1 1 x", "line 4.*no number"),
        (f"H =\nColumns 1 through 7\n{plain(H)}Columns 8 through 14\n{plain(H)}", "several matrices"),
        (re.sub(r".*syndrome_o\[0\].*", "", DECODER), "is a line missing"),
        (f"1 0 1\n{plain(H[1:])}", "ragged"),
        ("1 0 1\n0 x 1\n1 1 0", "line 2.*'x' is no number"),
        (f"{plain(H)}1 0 1 O 1 0 1", "line 4.*'O' is no number"),
        (ALIST.replace("1 3 5 7", "1 3 5 6"), "disagree about row 1, column 6"),
        (ALIST.replace("1 3 5 7", "1 3 5 8"), "line 12: the alist's index 8 is past 7"),
        (ALIST.replace("1 3 5 7", "1 3 5 5"), "index 5 is listed twice"),
        (ALIST.replace("4 5 6 7", ""), "cut short"),
        (ALIST + "\n1 2", "more entries than its weights say"),
        (ALIST.replace("7 3", "7 3 4"), "give --q 4"),
        (ALIST.replace("7 3", "7 70000"), "70000 columns"),
        ("01496E\n02F20B", "write 0x before hex"),
        ("7'h5G\n7'h66", "line 1: .* is no mask"),
        ("Ox55\n0x66\n0x78", "line 1: 'Ox55' is no mask"),
        ("7'h55\n8'h66", "masks of 7 and 8 bits"),
        ("6'h55\n6'h26", "6 bits cannot hold"),
        (each_check("16'h{data:04x}"), "give --n 22 if they are, or --n 16"),
        (each_check("32'h{whole:08x}"), "bit 22 is in no mask.*give --n 22"),
        (DECODER + ENCODER, "several signals"),
        (DECODER * 2, "line 7: bit 0 is assigned twice"),
        (re.sub(r".*\[2\].*", "", DECODER), r"no mask for syndrome_o\[2\]"),
        (re.sub(r".*\[18\].*", "", ENCODER), "is a line missing"),
        (DECODER.replace("^(data_i & 22'h01496E)", "|(data_i & 22'h01496E)"), "line 1: .* not understood"),
        (DECODER.replace("01496E", "0149GE"), "line 1: .* is no mask"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_by_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(text + "\n", 2)


@pytest.mark.parametrize(
    ("generator", "check"),
    [
        ("Generator:", "Parity check:"),
        ("Hamming (7,4) generator", "Parity-checks (3 x 7):"),
        ("Generator of the Hamming code", "H_sys:"),
        ("GM =", "HM ="),
        ("hammingG =", "hammingH ="),
        ("myGenMat =", "myParityCheck ="),
    ],
)
def test_a_name_or_a_short_title_tells_the_kind(generator, check):
    assert read_matrix(f"{generator}\n{plain(G)}", 2, "generator_matrix") == G
    assert read_matrix(f"{check}\n{plain(H)}", 2) == H
    with pytest.raises(InputError, match="this is a generator matrix"):
        read_matrix(f"{generator}\n{plain(G)}", 2)
    with pytest.raises(InputError, match="this is a check matrix"):
        read_matrix(f"{check}\n{plain(H)}", 2, "generator_matrix")


@pytest.mark.parametrize("text", ["0b1010101\n0b1100110\n0b1111000", "H = [0b101_0101, 0b1100110, 0x78]"])
def test_rows_after_0b_are_masks(text, caplog):
    assert read_matrix(text + "\n", 2) == H
    (warning,) = caplog.messages
    assert "last digit is the first column" in warning
    assert read_matrix("0b0011\n0b0110\n", 2, "generator_matrix") == [[1, 1, 0, 0], [0, 1, 1, 0]]
    assert read_matrix("0b1 0b0 0b01\n", 2) == [[1, 0, 1]]


def test_a_lost_column_is_seen_by_its_title(caplog):
    assert read_matrix("a,b,c,d\n1,0,1,\n0,1,1,\n", 2) == [[1, 0, 1], [0, 1, 1]]
    assert "4 column titles, but 3 columns" in caplog.text


def test_alists_over_other_fields_and_transposed(caplog):
    ternary = "4 2 3\n2 3\n1 1 2 2\n3 3\n1 1 0 0\n2 1 0 0\n1 1 2 1\n1 1 2 2\n1 1 3 1 4 1\n2 1 3 1 4 2\n"
    assert read_matrix(ternary, 3) == [[1, 0, 1, 1], [0, 1, 1, 2]] and not caplog.messages
    lines = ALIST.splitlines()
    assert read_matrix("\n".join(["3 7", "4 3", lines[3], lines[2], *lines[11:], *lines[4:11]]), 2) == H
    assert "read transposed" in caplog.text


@pytest.mark.parametrize(
    ("text", "n"),
    [*((text, None) for text in RTL), (each_check("0x{data:x}"), 22), (each_check("32'h{whole:x}"), 22)],
)
def test_masks_as_rtl_has_them(text, n, caplog):
    code = load("linear", check_matrix=text, n=n)
    assert ["".join(map(str, row)) for row in code.check_matrix] == SECDED
    assert "".join(map(str, code.encode(list(map(int, "1011000000001111"))))) == "1011000000001111100000"
    assert from_spec(json.loads(json.dumps(code.spec))).record() == code.record()
    assert not caplog.messages


@pytest.mark.parametrize(
    "text", [ENCODER + "data_o ^= 22'h2A0000;", DECODER.replace("(data_i &", "((data_i ^ 22'h2A0000) &")]
)
def test_inverted_bits_are_given_as_a_mask(text, caplog):
    load("linear", check_matrix=text)
    code = load("linear", check_matrix=text, mask=caplog.messages[0].split()[-1])
    assert np.flatnonzero(code.encode([0] * 16)).tolist() == [17, 19, 21]
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    ("q", "generator"),
    [
        (2, G),
        (2, [row[4:] + row[:4] for row in G]),
        (2, [[1, 1, 1, 0, 0, 0, 0], [1, 0, 0, 1, 1, 0, 0], [0, 1, 0, 1, 0, 1, 0], [1, 1, 0, 1, 0, 0, 1]]),
        (2, [[0, 1, 1, 0], [1, 1, 0, 1]]),
        (2, [[1, 1, 1]]),
        (3, [[2, 1, 1, 0], [0, 0, 2, 1]]),
        (4, [[1, 0, 2, 3], [0, 1, 3, 2]]),
    ],
)
def test_words_are_the_message_times_the_generator(q, generator, caplog):
    code = load("linear", generator_matrix=plain(generator), q=q)
    for message in itertools.product(range(q), repeat=code.k):
        terms = code.field.mul(np.array(message)[:, None], np.array(generator))
        assert (code.encode(message) == code.field.sum(terms.T)).all()
    assert from_spec(json.loads(json.dumps(code.spec))).record() == code.record()
    assert not caplog.messages


@pytest.mark.parametrize(
    ("generator", "cause"),
    [
        ([np.roll([1, 1, 0, 1, 0, 0, 0], i).tolist() for i in range(4)], "lacks a unit column"),
        (G[::-1], "not in the order of its rows"),
        ([*G, G[0]], "its 5 rows have rank 4"),
    ],
)
def test_other_generators_give_the_same_code_and_a_warning(generator, cause, caplog):
    code = load("linear", generator_matrix=generator)
    assert parameters(code) == (7, 4, 3) and code.contains(generator).all()
    (warning,) = caplog.messages
    assert "not m*G" in warning and cause in warning and "positions 0..3" in warning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs --check-matrix or --generator-matrix"),
        ({"check_matrix": H, "generator_matrix": G}, "give only one"),
        ({"check_matrix": H, "n": 8}, "the matrix has 7 columns"),
        ({"check_matrix": "0x55\n0x66\n0x78", "n": 6}, "give a larger --n"),
        ({"generator_matrix": np.transpose(G)}, "is it transposed"),
        ({"generator_matrix": [[0, 0]]}, "all zero"),
        ({"generator_matrix": DECODER}, "use --check-matrix"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        load("linear", **options)


def test_a_generator_has_limits():
    for rows, columns, message in (1, 258, "257 parity"), (1025, 2, "is 1024"), (513, 2, "512 unless"):
        with pytest.raises(LimitError, match=message):
            load("linear", generator_matrix=[[1] * columns] * rows)


def test_a_code_file_finds_its_generator_or_lists_its_masks(tmp_path):
    (tmp_path / "g.txt").write_text(plain(G))
    (tmp_path / "a.toml").write_text('generator_matrix = "g.txt"\n')
    (tmp_path / "b.toml").write_text("""check_matrix = ["7'h55", "7'h66", "7'h78"]\n""")
    assert load(tmp_path / "a.toml").spec["generator_matrix"] == G
    assert load(tmp_path / "b.toml").spec["check_matrix"] == H


@pytest.mark.parametrize(
    ("matrix", "released", "textbook"),
    [
        (H, "1011010", "0110011"),
        ([[1, 0, 0, 1, 0, 1, 1], [0, 1, 0, 1, 1, 1, 0], [0, 0, 1, 0, 1, 1, 1]], "1011100", "1001011"),
        ([*([*row, 0] for row in H), [1] * 8], "10110100", "01100110"),
        ([[1] * 8, *([0, *row] for row in H[::-1])], None, "00110011"),
    ],
    ids=["Hamming", "MATLAB", "SECDED, last", "SECDED, first"],
)
def test_the_textbooks_layout_is_offered(tmp_path, matrix, released, textbook):
    (path := tmp_path / "h.txt").write_text(matlab(matrix))
    command = f"encode linear --check-matrix '{path}'"
    word, warning = run(command, "1011")
    assert word.strip() == (released or word.strip()) != textbook and warning.count("\n") == 1
    other, same = re.findall(r"--information-positions \S+", warning)
    assert run(f"{command} {other}", "1011") == (textbook + "\n", "")
    assert run(f"{command} {same}", "1011") == (word, "")


@pytest.mark.parametrize(
    "matrix",
    [
        "1101100\n1011010\n0111001",
        "11011000\n10110100\n01110010\n11111111",
        "1011100\n0101110\n0010111",
        "10110\n01101",
        "1111\n",
        "101010101010101\n011001100110011\n000111100001111\n000000011111111",
    ],
)
def test_an_ordinary_layout_gets_no_warning(matrix, caplog):
    load("linear", check_matrix=matrix)
    assert not caplog.messages
