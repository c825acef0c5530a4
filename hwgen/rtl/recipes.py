"""The algebraic decoders that hwgen knows, each as a `Recipe`."""

from __future__ import annotations

from collections.abc import Sequence

from hwgen._errors import InputError
from hwgen.codes import CyclicCode
from hwgen.formulas import Formula, Window, choose_window, locator_formula, syndrome_formula
from hwgen.programs.program import ONE, ZERO, Builder, Sum
from hwgen.rtl.chien import Polynomials
from hwgen.rtl.correction import Checks
from hwgen.rtl.key_equation import KeyEquation
from hwgen.rtl.recipe import Recipe, conjugates, forney, representatives, unvouched


class _Run:
    """A window of syndromes, with formulas in one form for those that the word does not give."""

    def __init__(self, code: CyclicCode, window: Window, form: str, *, everything: bool = False) -> None:
        self.code, self.window, self.form = code, window, form if window.unknown else "auto"
        self.formulas = tuple(syndrome_formula(code, j, form) for j in window.unknown)
        self.known = code.base_set if window.unknown or everything else representatives(code, window.indices)
        self.text = _describe([f"S{j}" for j in window.unknown], self.formulas, form)

    def syndromes(self, builder: Builder, known: Sequence[Sum], found: Sequence[Sum]) -> list[Sum]:
        values = dict(zip((*self.known, *self.window.unknown), (*known, *found), strict=False))
        return conjugates(self.code, builder, values, self.window.indices)


def berlekamp_massey(code: CyclicCode, form: str, erasures: bool) -> Recipe:
    """The paper's decoder: fill in the window, then solve the key equation."""
    extended = _extended_window(code, erasures)
    window, at_zero, at_infinity = extended or (choose_window(code, erasures), None, None)
    if at_zero is None and (code.field.order > 2 or erasures):
        window = _towards_zero(code, window)
    if erasures and window.unknown:
        raise InputError("--erasures in hardware stops at the Bose distance: drop --correct, or lower it")
    run, binary = _Run(code, window, form), code.field.order == 2 and window.start == 1 and not erasures
    equation = KeyEquation(code.locator_field, window.length, binary, erasures, at_infinity is not None)
    first = window.start + window.length - equation.at_infinity
    needs_values = code.field.order > 2 or erasures
    evaluator = range(first, window.start + window.length + equation.degree) if needs_values else ()
    polynomials, lane = forney(code, equation.degree, evaluator)
    # The key equation finds values in the locator field. Only here are they sure to be symbols.
    trusted = binary or code.locator_field is code.field
    ends = ((0, at_zero), (-1, at_infinity))
    absorbed = tuple((place, window.indices[place], symbol) for place, symbol in ends if symbol is not None)
    # With every element a locator, a root can go missing only by doubling another, whose value is then 0.
    complete = code.family == "rs" and code.body == code.field.order - 1
    checks = Checks(
        most=equation.degree,
        expect="length" if at_zero is None or complete else "degree",
        idle_roots=erasures or (needs_values and not trusted) or (at_zero is not None and complete),
        erasures=erasures,
        zeros=unvouched(code, window.indices) if trusted else code.zeros,
        at_zero=at_zero,
        radius=code.t if len(absorbed) < code.extension else None,
    )
    return Recipe(
        code=code,
        arch="ifbma",
        form=run.form,
        summary=f"{run.text}Berlekamp-Massey on {window.length} syndromes, then a Chien search",
        known=run.known,
        absorbed=absorbed,
        formulas=run.formulas,
        finish=lambda *values: run.syndromes(*values)[:: equation.inputs.step],
        equation=equation,
        step=window.step,
        polynomials=polynomials,
        lane=lane,
        checks=checks,
    )


def _towards_zero(code: CyclicCode, window: Window) -> Window:
    """The window or its reverse, whichever ends nearer to S_0: the evaluator's constants are then sparse."""
    reverse = Window(
        1 - window.start - window.length, -window.step, window.length, window.indices[::-1], window.unknown
    )
    n = code.parent_n
    return min(window, reverse, key=lambda each: abs((each.start + each.length + n // 2) % n - n // 2))


def _extended_window(code: CyclicCode, erasures: bool) -> tuple[Window, int | None, int | None] | None:
    """A window that the body's zeros cannot fill alone, and the extension symbols at its two ends.

    Those symbols act as errors at 0 and at infinity. Berlekamp-Massey needs no help with 0, so a
    window that takes in the first extension symbol runs backwards, which puts that one there.
    """
    length = code.d - 1 if erasures else 2 * code.t
    if not code.extension or not (erasures or (code.family == "rs" and length > len(code.zeros))):
        return None
    assert code.first_root is not None
    start, step, at_zero = code.first_root - 1, 1, code.extension - 1
    if code.family == "rs" and length == len(code.zeros) + code.extension:
        start, step, at_zero = -code.first_root - len(code.zeros), -1, 0
    indices = tuple((start + i) * step % code.parent_n for i in range(length))
    beyond = length - 1 > len(code.zeros) and code.family == "rs"
    if not beyond and not code.zeros.issuperset(indices[1:]):
        return None
    return Window(start, step, length, indices, ()), at_zero, 1 if beyond else None


def has_closed_form(code: CyclicCode) -> bool:
    """Whether `peterson` or `step_by_step` applies."""
    return code.t <= 2 if code.field.order > 2 else code.t <= 3 and choose_window(code).start == 1


def peterson(code: CyclicCode, form: str) -> Recipe:
    """Newton's identities for up to three bit errors, solved by Cramer's rule and left undivided.

    Where the determinant vanishes there are fewer errors, and putting 1 in its place gives their
    locator; or there are more, and then the locator has a double root and so fails.
    """
    run = _Run(code, choose_window(code), form)

    def locator(builder: Builder, *values: Sequence[Sum]) -> list[Sum]:
        s, mul = [ONE, *run.syndromes(builder, *values)], builder.mul
        if code.t == 1:
            return s[:2]
        d = s[3] + mul(s[1], s[2])
        if code.t == 2:
            return [s[1] + builder.select(s[1], ONE, ZERO), s[2], d]
        b, first = s[5] + mul(s[1], mul(s[1], s[3])), d + builder.select(d, ONE, ZERO)
        return [first, mul(s[1], first), b, builder.square(d) + mul(s[1], b)]

    polynomials, lane = forney(code, code.t)
    return Recipe(
        code=code,
        arch="locator",
        summary=f"{run.text}Peterson's closed formula, then a Chien search",
        known=run.known,
        formulas=run.formulas,
        finish=locator,
        step=run.window.step,
        polynomials=polynomials,
        lane=lane,
        checks=Checks(most=code.t, expect="degree", zeros=unvouched(code, run.window.indices), radius=code.t),
    )


def step_by_step(code: CyclicCode, form: str) -> Recipe:
    """Up to two symbol errors, with no locator: the syndromes turn with the position, as Meggitt's do.

    An error at the position in hand adds the same to each turned syndrome R_i, so it drops out of
    U_i = R_i + R_(i+1). The position is in error if the U_i are those of one error fewer.
    """
    run = _Run(code, window := choose_window(code), form)
    builder = Builder(code.locator_field, window.length)
    first, *u = builder.inputs
    test, value = u[0], first
    if code.t == 2:
        test = builder.mul(u[0], u[2]) + builder.square(u[1])
        value += builder.mul(builder.square(u[0]), builder.inverse(u[0] + u[1]))
    zeros = unvouched(code, window.indices) if code.locator_field is code.field else code.zeros
    sums = [[0], *([i, i + 1] for i in range(len(u)))]
    return Recipe(
        code=code,
        arch="locator",
        summary=f"{run.text}a closed test of each position on the turning syndromes",
        known=run.known,
        formulas=run.formulas,
        finish=run.syndromes,
        step=window.step,
        polynomials=Polynomials(
            range(window.start, window.start + window.length), sums, code.t, stepwise=True
        ),
        lane=builder.finish([builder.select(test, ONE, ZERO), value]),
        checks=Checks(most=code.t, expect="degree", idle_roots=True, zeros=zeros),
    )


def general_locator(code: CyclicCode, form: str) -> Recipe:
    """The general error locator polynomial: each coefficient is a formula in the known syndromes."""
    sigmas = tuple(locator_formula(code, j, form) for j in range(1, code.t + 1))
    names = [f"sigma{j}" for j in range(1, code.t + 1)]
    run = _Run(code, _evaluator_window(code), form, everything=True)

    def coefficients(builder: Builder, known: Sequence[Sum], found: Sequence[Sum]) -> list[Sum]:
        sigma, s = [ONE, *found[: code.t]], run.syndromes(builder, known, found[code.t :])
        return sigma + [builder.total(map(builder.mul, sigma, s[i::-1])) for i in range(len(s))]

    polynomials, lane = forney(code, code.t, range(run.window.start, run.window.start + run.window.length))
    return Recipe(
        code=code,
        arch="locator",
        form=form,
        summary=f"{_describe(names, sigmas, form)}{run.text}then a Chien search",
        known=run.known,
        formulas=sigmas + run.formulas,
        finish=coefficients,
        polynomials=polynomials,
        lane=lane,
        checks=Checks(most=code.t, idle_roots=code.field.order > 2, zeros=code.zeros, radius=code.t),
    )


def _evaluator_window(code: CyclicCode) -> Window:
    """The t consecutive syndromes that Forney's formula needs, with the fewest unknown. Bits need none."""
    length, n = code.t * (code.field.order > 2), code.parent_n
    runs = [tuple((start + i) % n for i in range(length)) for start in sorted(code.zeros)]
    unknown = [representatives(code, [j for j in run if j not in code.zeros]) for run in runs]
    fewest, run = min(zip(unknown, runs, strict=True), key=lambda each: len(each[0]))
    return Window(run[0] if run else 0, 1, length, run, fewest)


def detection(code: CyclicCode, arch: str) -> Recipe:
    """No errors to correct: the locator is 1, and a word stands if it is a codeword."""
    polynomials, lane = forney(code, 0)
    return Recipe(
        code=code,
        arch=arch,
        summary="detection alone, by the remainder",
        known=(),
        finish=lambda *_: [ONE],
        polynomials=polynomials,
        lane=lane,
        checks=Checks(most=0, zeros=code.zeros, radius=0),
    )


def _describe(names: Sequence[str], formulas: Sequence[Formula], form: str) -> str:
    terms = sum(formula.terms for formula in formulas)
    return f"{', '.join(names)} in {form} form ({terms} terms), " if formulas else ""
