"""Plain cores for the tests of the checks, and a decoder that is not the generator's, to plant faults in."""

import re
import shlex
from itertools import combinations

import cores
from faults import edited


def generate(command, folder):
    return cores.generate(f"{command} --interface plain", folder)


_DECODER = """
module look_up(input [6:0] address, output reg [38:0] data);
  always @* case (address)
    {entries}
    default: data = 0;
  endcase
endmodule

module {top}(input clk, input en_i, input [38:0] word_i, output reg [38:0] word_o, output [31:0] data_o,
    output reg [6:0] syndrome_o, output reg corrected_o, output reg failed_o);
  wire [6:0] checks;
  {checks}
  reg [38:0] word;
  reg [6:0] syndrome;
  wire [38:0] flip;
  look_up columns(.address(syndrome), .data(flip));
  always @(posedge clk) if (en_i) word <= word_i;
  always @(posedge clk) if (en_i) syndrome <= checks;
  always @(posedge clk) if (en_i) begin
    word_o <= word ^ flip;
    syndrome_o <= syndrome;
    corrected_o <= |flip;
    failed_o <= |syndrome && !(|flip);
  end
  assign data_o = word_o[31:0];
endmodule
"""


def by_table(folder):
    """Hsiao's (39,32) code in two stages, with a decoder that looks its syndrome up."""
    columns = [*[*combinations(range(7), 3)][:32], *zip(range(7))]
    rows = [[int(row in column) for column in columns] for row in range(7)]
    (matrix := folder / "H.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    core = generate(f"linear --check-matrix {shlex.quote(str(matrix))} --stages 2", folder)
    flips = {_number(column): 1 << position for position, column in enumerate(zip(*rows, strict=True))}
    text = _DECODER.format(
        top=core.part("decoder").top,
        checks="\n  ".join(
            f"assign checks[{i}] = ^(word_i & 39'h{_number(row):x});" for i, row in enumerate(rows)
        ),
        entries="\n    ".join(f"7'h{column:x}: data = 39'h{flip:x};" for column, flip in flips.items()),
    )
    return edited(core, "decoder", lambda _: text)


def _number(bits):
    return sum(bit << place for place, bit in enumerate(bits))


_DATA_FROM = "reg [31:0] copy; always @(posedge clk) if (en_i) copy <= {}; assign data_o = copy"
FAULTS = {
    "a dropped syndrome term": (r"(checks\[0\] = \^\(word_i)", r"\1 & ~39'h2"),
    "a wrong column": (r"7'h7:", "7'hf:"),
    "a wrong table entry": (r"data = 39'h100;", "data = 39'h300;"),
    "a stray table entry": (r"default:", "7'h7f: data = 1; default:"),
    "one data value": (r"word \^ flip", "word ^ flip ^ (word[31:0] == 32'h12345678)"),
    "a flag by parity alone": (r"!\(\|flip\)", "~^syndrome"),
    "no flag": (r"\|syndrome && !\(\|flip\)", "0"),
    "both flags": (r"<= \|flip", "<= |syndrome"),
    "a failed word that is not kept": (r"word \^ flip", "word ^ flip ^ (syndrome == 3)"),
    "uncorrected data": ("assign data_o = word_o", _DATA_FROM.format("word")),
    "a syndrome that shows the data": (
        r"syndrome_o <= syndrome",
        "syndrome_o <= syndrome | |syndrome & word[9]",
    ),
    "a syndrome that hides an error": (r"syndrome_o <= syndrome", "syndrome_o <= syndrome & 7'h3f"),
    "a register without its enable": (r"if \(en_i\) word <=", "word <="),
    "a missing stage": (r"always @\(posedge clk\) if \(en_i\) (word|syndrome) <=", r"always @* \1 ="),
    "an extra stage": ("assign data_o = word_o", _DATA_FROM.format("word_o")),
    "an input that reaches an output": (r"word_o\[31:0\]", "word_o[31:0] & {32{en_i}}"),
    "an x": (r"default: data = 0", "7'h3: data = 39'bx; default: data = 0"),
}


def with_fault(core, name):
    """The core of `by_table`, with one of the FAULTS."""
    return edited(core, "decoder", lambda text: re.sub(*FAULTS[name], text))
