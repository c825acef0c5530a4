"""`python -m benchmarks [SECTION…]`. The exit status is 1 if a figure is outside its bound."""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

SECTIONS = ("cores", "links", "long", "memories", "silicon", "program", "quadratic", "limits")


def _section(name: str) -> list[str]:
    return list(import_module(f"benchmarks.{name}").main())


def main(names: list[str]) -> int:
    if unknown := set(names) - set(SECTIONS):
        print(f"there is no section {min(unknown)!r}: choose from {', '.join(SECTIONS)}", file=sys.stderr)
        return 2
    broken: list[str] = []
    for name in names or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        # A command's peak memory counts that of the process which starts it, so none may inherit a section's.
        with ProcessPoolExecutor(1) as fresh:
            broken += fresh.submit(_section, name).result()
    for figure in broken:
        print(f"outside its bound: {figure}", file=sys.stderr)
    return int(bool(broken))


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
