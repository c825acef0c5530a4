"""The designs that a code and its options allow, ranked by the cost model."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

from hwgen._errors import LimitError
from hwgen._integers import ceil_div
from hwgen.codes import Code, CyclicCode
from hwgen.codes.generalised import AlgebraicCode, algebraic_form, is_reed_solomon
from hwgen.codes.residue_code import ResidueCode
from hwgen.formulas import choose_window, forms
from hwgen.interface.options import Options, is_plain
from hwgen.rtl.algebraic.datapath import cheapest_algebraic
from hwgen.rtl.algebraic.recipes.berlekamp_massey import berlekamp_massey
from hwgen.rtl.algebraic.recipes.closed_form import (
    detection,
    gorenstein_zierler,
    has_closed_form,
    one_bit,
    peterson,
    step_by_step,
)
from hwgen.rtl.algebraic.recipes.locator import by_weight, general_locator
from hwgen.rtl.algebraic.recipes.recipe import Recipe
from hwgen.rtl.algebraic.shared_forney.datapath import SharedForneyDecoder, arrays_for_sharing
from hwgen.rtl.base.error_list import ErrorList
from hwgen.rtl.base.stream import Datapath
from hwgen.rtl.base.whole import WordDecoder
from hwgen.rtl.base.word_by_word import WordByWord
from hwgen.rtl.direct.choice import direct_decoder, has_direct_decoder
from hwgen.rtl.direct.datapath import GatheringDecoder
from hwgen.rtl.direct.serial import SerialDecoder, has_serial_decoder
from hwgen.rtl.encoding.datapath import SystematicEncoder
from hwgen.rtl.encoding.variable.datapath import VariableEncoder
from hwgen.rtl.encoding.whole import WordEncoder
from hwgen.rtl.limits import (
    MAX_LUTS,
    architectures,
    as_stream,
    check_decoder,
    check_encoder,
    frames_too_close,
    has_erasure_locator,
    has_trials,
    not_plain,
    out_of_reach,
    resolve,
    too_few_cycles,
    too_large,
)
from hwgen.rtl.shell.axis import StreamShell, is_complemented, shortest_frame
from hwgen.rtl.shell.component import Shell
from hwgen.rtl.shell.plain import PlainShell
from hwgen.rtl.shell.unrolled import LoneWord
from hwgen.rtl.technology import technology_of
from hwgen.rtl.trapping.datapath import cheapest_trapping
from hwgen.rtl.trials.datapath import TrialDecoder, cheapest_trials

# With no --cycles, a design is reasonable if it is under either bound.
REASONABLE_LUTS, REASONABLE_FACTOR = 4000, 4
_SLOWEST = 1 << 20
_NEARLY_FREE = 1.04
_LATE = 1.1  # what a shared Forney unit must save to be worth its latency
_WHOLE_TRIAL_BITS = 256  # a longer frame is tried only at the bus's width
_WORTH_A_SEARCH = 2  # times the first design's LUTs

_OfWords = Callable[[Code, Options, int], Datapath]


@dataclass(frozen=True)
class _Family:
    """An architecture and a form: a datapath for each budget of clocks."""

    arch: str
    form: str
    design: Callable[[int], Datapath]
    forney: str = "auto"
    """Where there is that choice."""


def encoder(code: Code, options: Options) -> Shell:
    options = replace(resolve(code, options), erasures=False, soft=None, chase=None)
    check_encoder(code, options)
    if is_plain(options):
        return PlainShell("encoder", code, WordEncoder(code), options)
    datapath = (VariableEncoder if code.variable_length else SystematicEncoder)(
        _behind_the_shell(code), options
    )
    if options.cycles and options.cycles < (datapath.least_cycles or datapath.interval):
        raise too_few_cycles(
            code, options, datapath.interval, max(datapath.taken.length, datapath.given.length)
        )
    return StreamShell("encoder", code, datapath, options)


def decoders(code: Code, options: Options) -> Iterator[Shell]:
    """The cheapest design of each architecture and form that meets the budget, the cheapest first.

    The options of each leave nothing to choose. They are ranked with sketches of any covers that take a
    search, which is made only when such a design's turn comes, and if it is not far behind the first.
    """
    options = resolve(code, options)
    check_decoder(code, options)
    if is_plain(options):
        yield from _plain_decoders(code, options)
        return
    ranked, refusals = _stream_decoders(code, options), list[LimitError]()
    for at, design in enumerate(ranked):
        if (chosen := design.options).arch == "trap" and chosen.cycles:
            proved = _within(code, chosen, refusals, _WORTH_A_SEARCH * ranked[0].cost.luts)(chosen.cycles)
            if not proved and len(ranked) == 1:
                raise out_of_reach(code, options, refusals[0])
            yield from sorted(ranked[at + 1 :] + proved, key=_rank)  # it may be larger than its sketch
            return
        yield design


def _plain_decoders(code: Code, options: Options) -> list[PlainShell]:
    """The direct decoder, and each stream decoder that takes a word a clock, unrolled."""
    found: dict[Options, WordDecoder] = {}
    refusals: list[LimitError] = []
    if "direct" in _wanted(code, options) and has_direct_decoder(code):
        found[replace(options, arch="direct")] = direct_decoder(code, keep=options.on_failure == "keep")
    # For one error, nothing else comes near the direct decoder.
    if (not found or code.t > 1) and (stream := as_stream(code, options)):
        for family in _families(code, stream, refusals, MAX_LUTS):
            try:
                if (chosen := replace(options, arch=family.arch, form=family.form)) not in found:
                    found[chosen] = LoneWord(code, family.design(1))
            except LimitError as refusal:
                refusals.append(refusal)
        if not found and (sketched := _within(code, stream, [])(1)) and sketched[0].cost.luts > MAX_LUTS:
            raise not_plain(code, options, sketched[0].cost.luts)
    if not found:
        raise out_of_reach(code, options, refusals[0]) if refusals else not_plain(code, options)
    ranked = sorted(found, key=lambda chosen: found[chosen].cost.luts)
    if (least := found[ranked[0]].cost.luts) > MAX_LUTS:
        raise not_plain(code, options, least)
    return [PlainShell("decoder", code, found[chosen], chosen) for chosen in ranked]


def _within(
    code: Code, options: Options, refusals: list[LimitError], worth: float | None = None, trials: bool = True
) -> Callable[[int], list[StreamShell]]:
    """For each budget of clocks, the designs that meet it. `worth` is that of `cheapest_trapping`."""
    # No frames come closer together than this, so a smaller budget is met for nothing.
    shortest = shortest_frame(code, options) if code.variable_length else 0
    # A list of errors keeps the frames' ids itself.
    inner = replace(options, id_bits=0) if options.output == "errors" else options
    families = list(_families(_behind_the_shell(code), inner, refusals, worth, trials))

    @cache
    def within(cycles: int) -> list[StreamShell]:
        found = []
        for family in families:
            chosen = replace(options, arch=family.arch, form=family.form, forney=family.forney, cycles=cycles)
            try:
                datapath = family.design(max(cycles, shortest))
            except LimitError as refusal:
                refusals.append(refusal)
                continue
            if (datapath.least_cycles or 0) <= max(cycles, shortest):
                datapath = ErrorList(datapath, options.id_bits) if options.output == "errors" else datapath
                found.append(StreamShell("decoder", code, datapath, chosen))
        found.sort(key=_rank)
        return [each for at, each in enumerate(found) if all(each.options != x.options for x in found[:at])]

    return within


def _stream_decoders(code: Code, options: Options) -> list[StreamShell]:
    beats, refusals = ceil_div(code.n * code.interleave, options.width), list[LimitError]()
    within = _within(code, options, refusals)

    def fits(cycles: int, luts: float) -> bool:
        is_possible = cycles >= (1 if code.variable_length else beats) and bool(within(cycles))
        return is_possible and within(cycles)[0].datapath.cost.luts <= luts

    def quickest(cycles: int) -> list[StreamShell]:
        """Short frames can come faster than the longest, where that is nearly free."""
        luts = within(cycles)[0].datapath.cost.luts * _NEARLY_FREE
        while code.variable_length and not options.cycles and fits(cycles // 2, luts):
            cycles //= 2
        return within(cycles)

    if fits(options.cycles or beats, MAX_LUTS if options.cycles else REASONABLE_LUTS):
        return quickest(options.cycles or beats)
    if not within(_SLOWEST):
        raise out_of_reach(code, options, refusals[0])
    if (least := within(_SLOWEST)[0].datapath.cost.luts) > MAX_LUTS:
        raise too_large(code, options, least)
    luts = MAX_LUTS if options.cycles else _reasonable_luts(code, options, within(_SLOWEST)[0])
    cycles = options.cycles or beats
    while not fits(cycles, luts):
        cycles = min(2 * cycles, _SLOWEST)
    if not options.cycles:
        return quickest(cycles)
    possible = bisect_left(range(cycles), True, cycles // 2, key=partial(fits, luts=luts))
    raise (frames_too_close if code.variable_length else too_few_cycles)(code, options, possible)


def _reasonable_luts(code: Code, options: Options, smallest: StreamShell) -> float:
    """Permuted covers, trials and a shared Forney unit are small by being slow, and make a poor yardstick."""
    if smallest.options.arch == "trap" or has_trials(code, options) or smallest.options.forney == "shared":
        others = _within(code, replace(options, forney="lanes"), [], worth=0, trials=False)
        smallest = next(iter(others(_SLOWEST)), smallest)
    return min(max(REASONABLE_LUTS, REASONABLE_FACTOR * smallest.datapath.cost.luts), MAX_LUTS)


def _rank(design: StreamShell) -> tuple[bool, float]:
    """A list of errors should need no buffer, so one that does comes last, whatever it costs."""
    path = design.datapath
    holds_the_frame = isinstance(path, ErrorList) and isinstance(path.finder, WordByWord | TrialDecoder)
    handicap = _LATE if design.options.forney == "shared" else 1
    return holds_the_frame, handicap * technology_of(design.options).weigh(design.cost)


def _behind_the_shell(code: Code) -> Code:
    return replace(code, mask=None, is_mask_erased=False) if is_complemented(code) else code


def _wanted(code: Code, options: Options) -> tuple[str, ...]:
    if options.arch != "auto":
        return (options.arch,)
    if options.erasures or options.form != "auto" or options.forney == "shared":
        return ("locator" if options.form == "groebner" else "ifbma",)
    return architectures(code)


def _families(
    code: Code, options: Options, refusals: list[LimitError], worth: float | None, trials: bool = True
) -> Iterator[_Family]:
    if trials and has_trials(code, options):
        yield from _trial_families(code, options, refusals, worth)
    if options.soft or (options.erasures and not has_erasure_locator(code, options)):
        return
    of_words: dict[str, _OfWords] = {"direct": _direct, "trap": partial(cheapest_trapping, worth=worth)}
    for arch in _wanted(code, options):
        if design := of_words.get(arch):
            yield _Family(arch, "auto", _for_frames(design, code, options))
            continue
        algebraic = algebraic_form(code)
        assert algebraic is not None
        for make in _recipes(algebraic, arch, options):
            try:
                recipe = make()
            except LimitError as refusal:
                refusals.insert(0, refusal)  # the last form is the surest, so its reason is the one to give
            else:
                yield from _algebraic_families(arch, recipe, options)


def _algebraic_families(arch: str, recipe: Recipe, options: Options) -> Iterator[_Family]:
    equations = arrays_for_sharing(recipe, options)
    if options.forney != "shared":
        forney = "lanes" if equations else options.forney
        yield _Family(arch, recipe.form, partial(cheapest_algebraic, recipe, options), forney)
    for equation in equations:
        yield _Family(arch, recipe.form, partial(SharedForneyDecoder, recipe, equation, options), "shared")


def _trial_families(
    code: Code, options: Options, refusals: list[LimitError], worth: float | None
) -> Iterator[_Family]:
    """Each family of hard decoders inside a `TrialDecoder`: at the bus's width, and for a whole frame."""
    bits = code.n * code.interleave
    whole = [bits] * (bits <= _WHOLE_TRIAL_BITS and not code.variable_length)
    for width in dict.fromkeys([min(options.width, bits), *whole]):
        hard = replace(
            options, width=width, output="errors", id_bits=0, erasures=False, soft=None, chase=None
        )
        for family in _families(code, hard, refusals, worth):
            yield replace(family, design=partial(cheapest_trials, code, options, width, cache(family.design)))


def _for_frames(design: _OfWords, code: Code, options: Options) -> Callable[[int], Datapath]:
    """A design that knows only single words, for each budget."""
    if code.interleave == 1:
        return partial(design, code, options)
    of_a_word = partial(design, code.word(), replace(options, width=code.n, id_bits=0))
    return partial(WordByWord, code, options, cache(of_a_word))


def _direct(code: Code, options: Options, _cycles: int) -> Datapath:
    """It takes words back to back, whatever the budget."""
    designs: list[Datapath] = [SerialDecoder(code, options)] if has_serial_decoder(code) else []
    if has_direct_decoder(code):
        keep = options.on_failure == "keep" or options.output == "errors"  # whose list must stay short
        designs.append(GatheringDecoder(direct_decoder(code, keep=keep), options))
    return technology_of(options).cheapest(designs)


def _recipes(code: AlgebraicCode, arch: str, options: Options) -> list[Callable[[], Recipe]]:
    if code.t == 0 and not options.erasures:
        return [partial(detection, code)]
    if isinstance(code, ResidueCode):
        return [partial(one_bit, code)]
    if not isinstance(code, CyclicCode):
        return [partial(berlekamp_massey, code, options.form, options.erasures)]
    if options.form == "groebner":
        return [partial(by_weight, code)]
    every = [options.form] if options.form != "auto" else forms(code) or ["minimal"]
    needed = every if not is_reed_solomon(code) and choose_window(code).unknown else every[:1]
    if arch == "ifbma":
        return [partial(berlekamp_massey, code, form, options.erasures) for form in needed]
    if options.form == "auto" and has_closed_form(code):
        # The smaller test counts the errors by what a whole word does, and may find many in one that fails.
        symbols = (
            step_by_step if code.frames.is_one_word and options.output != "errors" else gorenstein_zierler
        )
        return [partial(peterson if code.field.order == 2 else symbols, code, form) for form in needed]
    # A formula for every coefficient is slow to find and seldom the smallest, so it has to be asked for.
    asked = options.arch == arch or options.form != "auto"
    return [partial(general_locator, code, form) for form in every if asked]
