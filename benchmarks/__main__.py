"""`python -m benchmarks [SECTION…]`. The exit status is 1 if a target is missed."""

from __future__ import annotations

import sys
from importlib import import_module

SECTIONS = ("cores", "program", "quadratic")


def main(names: list[str]) -> int:
    if unknown := set(names) - set(SECTIONS):
        print(f"there is no section {min(unknown)!r}: choose from {', '.join(SECTIONS)}", file=sys.stderr)
        return 2
    met = []
    for name in names or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        met.append(import_module(f"benchmarks.{name}").main())
    return int(not all(met))


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
