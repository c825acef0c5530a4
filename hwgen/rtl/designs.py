"""The designs that a code and its options allow, ranked by the cost model."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

from hwgen._errors import LimitError
from hwgen.codes import CauchyCode, Code, CyclicCode
from hwgen.formulas import choose_window, forms
from hwgen.interface.options import Options
from hwgen.rtl import recipes
from hwgen.rtl.algebraic import AlgebraicCore
from hwgen.rtl.block import Core
from hwgen.rtl.limits import MAX_LUTS, architectures, check_decoder, resolve, too_few_cycles
from hwgen.rtl.recipe import Recipe
from hwgen.rtl.recipe_groebner import by_weight
from hwgen.rtl.scattered import scatter
from hwgen.rtl.trap import trap_core

# With no --cycles, a design is sane if it is under either bound.
SANE_LUTS, SANE_FACTOR = 4000, 4
_SLOWEST = 1 << 20


@dataclass(frozen=True)
class Design:
    """A core, and the options that give it with nothing left to choose."""

    core: Core
    options: Options


@dataclass(frozen=True)
class _Family:
    """An architecture and a form: a core for each budget of clocks."""

    arch: str
    form: str
    build: Callable[[int], Core]


def designs(code: Code, options: Options) -> list[Design]:
    """The smallest design of each architecture and form that meets the budget, the smallest first."""
    options = replace(resolve(code, replace(options, cycles=None)), cycles=options.cycles)
    beats = -(-code.n // options.width)
    check_decoder(code, options)
    refusals: list[LimitError] = []
    families = list(_families(code, options, refusals))

    @cache
    def within(cycles: int) -> list[Design]:
        found = []
        for family in families:
            try:
                core = family.build(cycles)
            except LimitError as refusal:
                refusals.append(refusal)
            else:
                found.append(
                    Design(core, replace(options, arch=family.arch, form=family.form, cycles=cycles))
                )
        found.sort(key=lambda design: design.core.luts)
        return [
            design for at, design in enumerate(found) if all(design.options != d.options for d in found[:at])
        ]

    def fits(cycles: int, luts: float) -> bool:
        return cycles >= beats and bool(within(cycles)) and within(cycles)[0].core.luts <= luts

    if fits(options.cycles or beats, MAX_LUTS if options.cycles else SANE_LUTS):
        return within(options.cycles or beats)
    if not within(_SLOWEST):
        raise refusals[0]
    if (least := within(_SLOWEST)[0].core.luts) > MAX_LUTS:
        raise LimitError(
            f"the smallest decoder for {code.name} at --width {options.width} is about {least:,.0f} LUTs, "
            f"and the limit is {MAX_LUTS:,}: choose a narrower width, or a lower --correct"
        )
    luts = MAX_LUTS if options.cycles else min(max(SANE_LUTS, SANE_FACTOR * least), MAX_LUTS)
    cycles = options.cycles or beats
    while not fits(cycles, luts):
        cycles = min(2 * cycles, _SLOWEST)
    if not options.cycles:
        return within(cycles)
    possible = bisect_left(range(cycles), True, cycles // 2, key=partial(fits, luts=luts))
    raise too_few_cycles(code, options, possible)


def _families(code: Code, options: Options, refusals: list[LimitError]) -> Iterator[_Family]:
    wanted = architectures(code) if options.arch == "auto" else (options.arch,)
    if options.arch == "auto" and (options.erasures or options.form != "auto"):
        wanted = ("locator" if options.form == "groebner" else "ifbma",)
    for arch in wanted:
        if arch == "trap":
            yield _Family(arch, "auto", partial(trap_core, code, options))
            continue
        cyclic = scatter(code) if isinstance(code, CauchyCode) else code
        assert isinstance(cyclic, CyclicCode)
        for cook in _recipes(cyclic, arch, options):
            try:
                recipe = cook()
            except LimitError as refusal:
                refusals.insert(0, refusal)  # the last form is the surest, so its reason is the one to give
            else:
                yield _Family(arch, recipe.form, partial(AlgebraicCore, recipe, options))


def _recipes(code: CyclicCode, arch: str, options: Options) -> list[Callable[[], Recipe]]:
    if code.t == 0 and not options.erasures:
        return [partial(recipes.detection, code, arch)]
    if options.form == "groebner":
        return [partial(by_weight, code)]
    every = [options.form] if options.form != "auto" else forms(code) or ["minimal"]
    needed = every if code.family != "rs" and choose_window(code).unknown else every[:1]
    if arch == "ifbma":
        return [partial(recipes.berlekamp_massey, code, form, options.erasures) for form in needed]
    if options.form == "auto" and recipes.has_closed_form(code):
        closed = recipes.peterson if code.field.order == 2 else recipes.step_by_step
        return [partial(closed, code, form) for form in needed]
    # A formula for every coefficient is slow to find and seldom the smallest, so it has to be asked for.
    return [
        partial(recipes.general_locator, code, form)
        for form in every
        if options.arch == arch or options.form != "auto"
    ]
