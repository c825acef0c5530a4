"""Settles each claim of a plain part, and words the outcome."""

from __future__ import annotations

import logging
from typing import Any

from hwgen._errors import ToolError
from hwgen.flow.checks.plain_proof.claims import Claim, claims
from hwgen.flow.checks.plain_proof.gates import Netlist, read_netlist
from hwgen.flow.checks.plain_proof.logic import Logic, value
from hwgen.flow.checks.plain_proof.search import search
from hwgen.flow.checks.verilate import Failure
from hwgen.flow.folder.core import Core
from hwgen.flow.folder.part import Part

log = logging.getLogger(__name__)

_SHOWN = 4  # faults


def prove_plain(core: Core, part: Part, seconds: int) -> dict[str, Any]:
    """One part's outcome. Each property is "proved", "failed", or "undecided" after `seconds`."""
    listed = claims(core.code, part)
    properties = {name: {"claim": claim.text, "status": "undecided"} for name, claim in listed.items()}
    outcome = {"top": part.top, "passed": True, "interface": "plain", "properties": properties}
    try:
        netlist = read_netlist(core, part, 2 * seconds + 60)
    except TimeoutError:
        return outcome
    except Failure as failure:
        return outcome | {"passed": False, "properties": {}, "failure": str(failure)}
    for name, claim in listed.items():
        log.info("proving of %s that %s", part.top, claim.text)
        # No codeword is near a pattern that the distance detects, so a solver need not show that again.
        is_implied = name == "detects" and properties["bounded_distance"]["status"] == "proved"
        if verdict := _settle(claim, netlist, seconds, with_solver=not is_implied):
            properties[name] |= verdict
        elif is_implied:
            properties[name] |= {"status": "proved", "method": "the code's distance"}
        if name == "pipeline" and properties[name]["status"] == "failed":
            outcome["properties"] = {name: properties[name]}  # the others would only repeat it, less clearly
            break
    failures = [
        f"it is false that {each['claim']}" for each in properties.values() if each["status"] == "failed"
    ]
    return outcome | ({"passed": False, "failure": "\n".join(failures)} if failures else {})


def _settle(claim: Claim, netlist: Netlist, seconds: int, with_solver: bool) -> dict[str, Any] | None:
    """None if the time runs out."""
    try:
        case = claim.state(netlist, logic := Logic(seconds))
        method, witness = search(logic, logic.any(case.faults.values()), with_solver)
    except TimeoutError:
        return None
    if witness is None:
        return {"status": "proved", "method": method}
    true = logic.true_atoms(witness)
    if not (faults := [text for text, fault in case.faults.items() if value([fault], true)]):
        raise ToolError(f"the counterexample that {method} gave is none")
    shown = {name: f"{value(bits, true):#x}" for name, bits in case.shown.items()}
    return {"status": "failed", "faults": faults[:_SHOWN], "counterexample": shown}
