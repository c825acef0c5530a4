"""Turns an error-correcting code into a verified Verilog encoder and decoder.

The public API is the names in `hwgen.__all__` and `hwgen.rtl.__all__`, as far as docs/api.md
describes them. Every other module and name is private, and may change in any release.
"""

from typing import TYPE_CHECKING

from hwgen._errors import HwgenError, InputError, LimitError, ToolError
from hwgen._lazy import lazy_attributes

__version__ = "0.1.0"

__all__ = [
    "GF",
    "Code",
    "Core",
    "Curve",
    "Decoded",
    "Exploration",
    "Field",
    "Formula",
    "HwgenError",
    "InputError",
    "LimitError",
    "Options",
    "Polynomial",
    "ToolError",
    "curve",
    "decode",
    "decode_soft",
    "explore",
    "generate",
    "interpolate",
    "kronecker_delta",
    "load",
    "locator_formula",
    "syndrome_formula",
    "synth",
    "verify",
]

if TYPE_CHECKING:
    from hwgen.algebra.field import GF, Field
    from hwgen.codes import Code, load
    from hwgen.flow.checks.verify import verify
    from hwgen.flow.folder.core import Core
    from hwgen.flow.generate import generate
    from hwgen.flow.studies.curve import Curve, curve
    from hwgen.flow.studies.explore import Exploration, explore
    from hwgen.flow.synthesis.synth import synth
    from hwgen.formulas import (
        Formula,
        Polynomial,
        interpolate,
        kronecker_delta,
        locator_formula,
        syndrome_formula,
    )
    from hwgen.interface.options import Options
    from hwgen.model import Decoded, decode, decode_soft
else:  # hidden from type checkers, which would otherwise accept any misspelt name
    __getattr__ = lazy_attributes(
        __name__,
        {
            "algebra.field": ("GF", "Field"),
            "codes": ("Code", "load"),
            "formulas.find": ("locator_formula", "syndrome_formula"),
            "formulas.formula": ("Formula", "Polynomial"),
            "formulas.search.interpolation": ("interpolate", "kronecker_delta"),
            "model": ("Decoded", "decode", "decode_soft"),
            "interface.options": ("Options",),
            "flow.folder.core": ("Core",),
            "flow.studies.curve": ("Curve", "curve"),
            "flow.studies.explore": ("Exploration", "explore"),
            "flow.generate": ("generate",),
            "flow.synthesis.synth": ("synth",),
            "flow.checks.verify": ("verify",),
        },
    )


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
