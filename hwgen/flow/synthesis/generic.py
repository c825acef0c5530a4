"""The cells that stand in for a library, where none is given."""

from __future__ import annotations

import re

# Areas are in thirds of a NAND: round figures, in the proportions usual for CMOS cells of the least drive.
_GATES = {
    "INV": (2, "!A"),
    "BUF": (3, "A"),
    "NAND2": (3, "!(A&B)"),
    "NOR2": (3, "!(A|B)"),
    "AND2": (4, "A&B"),
    "OR2": (4, "A|B"),
    "NAND3": (4, "!(A&B&C)"),
    "NOR3": (4, "!(A|B|C)"),
    "AOI21": (4, "!((A&B)|C)"),
    "OAI21": (4, "!((A|B)&C)"),
    "AOI22": (5, "!((A&B)|(C&D))"),
    "OAI22": (5, "!((A|B)&(C|D))"),
    "XOR2": (7, "A^B"),
    "XNOR2": (7, "!(A^B)"),
    "MUX2": (7, "(A&!S)|(B&S)"),
}
_FLIP_FLOPS = {"DFF": (15, ""), "DFFR": (18, 'clear : "!R";'), "DFFS": (18, 'preset : "!S";')}


def liberty() -> str:
    """The cells as a Liberty file, so that they take the same flow as a real library."""
    cells = [_cell(name, area, function) for name, (area, function) in _GATES.items()]
    for name, (area, reset) in _FLIP_FLOPS.items():
        state = f'ff (IQ, IQN) {{ clocked_on : "C"; next_state : "D"; {reset} }}'
        cells.append(_cell(name, area, "IQ", state))
    return "\n".join(["library (generic) {", *cells, "}", ""])


def _cell(name: str, area: int, function: str, state: str = "") -> str:
    inputs = sorted(set(re.findall(r"\b[A-Z]\b", f"{function} {state}")))
    pins = [f"pin ({pin}) {{ direction : input; }}" for pin in inputs]
    pins.append(f'pin (Y) {{ direction : output; function : "{function}"; }}')
    return "\n".join([f"cell ({name}) {{", f"area : {area};", state, *pins, "}"])
