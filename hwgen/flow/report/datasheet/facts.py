"""What the datasheet needs from the generator. It is kept in core.json, so that a refresh is instant."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal, localcontext
from math import exp
from typing import Any

from hwgen.codes import Code, error_rates
from hwgen.codes.spectrum import spectrum
from hwgen.flow.folder.core import Core
from hwgen.flow.report.datasheet.diagram import SINK, SOURCE
from hwgen.rtl.algebraic.datapath import AlgebraicDecoder
from hwgen.rtl.base.timing import INPUT, Pipeline
from hwgen.rtl.shell.component import CoreComponent

_BEYOND = 4  # the weights past the radius that get a chance of miscorrection


def facts(core: Core, components: Mapping[str, CoreComponent]) -> dict[str, Any]:
    return {
        "sha256": core.hashes,
        "code": core.code.describe(),
        "distance": core.code.own_distance,
        "notes": list(core.code.notes),
        "formulas": _formulas(components["decoder"]) if "decoder" in components else None,
        "miscorrection": _miscorrection(core.code),
        "blocks": {role: _blocks(each.design.datapath.pipeline) for role, each in components.items()},
    }


def _formulas(decoder: CoreComponent) -> dict[str, int] | None:
    datapath = decoder.design.datapath
    if not (isinstance(datapath, AlgebraicDecoder) and (computation := datapath.recipe.computation).formulas):
        return None
    return {
        "count": len(computation.formulas),
        "terms": sum(formula.terms for formula in computation.formulas.values()),
        "products": computation.function.program.count("product"),
        "inverses": computation.function.program.count("inverse"),
    }


def _miscorrection(code: Code) -> dict[str, Any]:
    errors = range(code.t + 1, min(code.t + _BEYOND, code.n) + 1)
    weights = spectrum(code, errors[-1] + code.t)
    return {
        "exact": weights.exact,
        "errors": {str(w): _chance(error_rates.log_miscorrection(code, weights, w)) for w in errors},
        "noise": _chance(error_rates.log_noise_accepted(code)),
    }


def _chance(logarithm: float) -> str:
    """To three figures. It may be too small for a float."""
    if logarithm > -7 or logarithm == float("-inf"):
        return f"{exp(logarithm):.3g}"
    with localcontext(prec=20):
        return f"{Decimal(logarithm).exp():.2e}"


def _blocks(pipeline: Pipeline) -> list[dict[str, Any]]:
    """The datapath's blocks in order, and which feed which."""
    order = {INPUT: SOURCE} | {name: name for name in pipeline.designs}
    blocks = [
        {
            "name": name,
            "count": 1,
            "latency": design.latency,
            "luts": round(design.cost.luts),
            "after": [shown for source, shown in order.items() if source in pipeline.sources(name)],
        }
        for name, design in pipeline.designs.items()
    ]
    return [*blocks, {"name": SINK, "after": [blocks[-1]["name"]]}]
