"""What a code is: the families, their distance, the catalogue, and the files that users write."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hwgen.codes.cauchy import CauchyCode
    from hwgen.codes.code import Code
    from hwgen.codes.cyclic import CyclicCode
    from hwgen.codes.distance import Distance
    from hwgen.codes.linear import LinearCode
    from hwgen.codes.loader import from_spec, load

__all__ = ["CauchyCode", "Code", "CyclicCode", "Distance", "LinearCode", "from_spec", "load"]

_HOMES = {
    "CauchyCode": "cauchy",
    "Code": "code",
    "CyclicCode": "cyclic",
    "Distance": "distance",
    "LinearCode": "linear",
    "from_spec": "loader",
    "load": "loader",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that listing the catalogue does not wait for numpy."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
