"""A clock enable for a whole block that leaves each flip-flop its free clear."""

from __future__ import annotations

from typing import Any

from amaranth import Const, EnableInserter, Value
from amaranth.hdl._ast import Assign, Statement, Switch, _StatementList


class Freeze(EnableInserter):
    """Does what `EnableInserter(running)` does, but leaves outside it each `If` that only assigns constants.

    A flip-flop's clear outranks its enable. Under one outer enable, a register's own clear could not share
    that input with the reset. Clears heed `stalled`, a second register that, but for a reset, is the
    opposite of `running`. Given only one, synthesis builds clears from enables, and puts two nets of high
    fanout in series.
    """

    def __init__(self, running: Value, stalled: Value) -> None:
        super().__init__(running)
        self._running, self._stalled = running, stalled

    def _insert_control(self, fragment: Any, domain: str, _signals: Any) -> None:
        fragment.statements[domain] = _StatementList(map(self._frozen, fragment.statements[domain]))

    def _frozen(self, statement: Statement) -> Switch:
        if _is_clear(statement):
            return Switch(statement.test & ~self._stalled, statement.cases)
        return Switch(self._running, [(1, [statement], None)])


def _is_clear(statement: Statement) -> bool:
    if not isinstance(statement, Switch) or [case[0] for case in statement.cases] != [("1",)]:
        return False
    return all(isinstance(each, Assign) and isinstance(each.rhs, Const) for each in statement.cases[0][1])
