"""What a code is: the families, their distance, the catalogue, and the files that users write."""

# ruff: noqa: F401 (the names outside `__all__` are for the layers above, and are not public)

from typing import TYPE_CHECKING

from hwgen._lazy import lazy_attributes

__all__ = ["Code", "load"]

if TYPE_CHECKING:
    from hwgen.codes.cauchy import CauchyCode
    from hwgen.codes.code import Code
    from hwgen.codes.cyclic import CyclicCode
    from hwgen.codes.linear import LinearCode
    from hwgen.codes.loader import from_spec, load
else:  # listing the catalogue need not wait for numpy
    __getattr__ = lazy_attributes(
        __name__,
        {
            "cauchy": ("CauchyCode",),
            "code": ("Code",),
            "cyclic": ("CyclicCode",),
            "linear": ("LinearCode",),
            "loader": ("from_spec", "load"),
        },
    )
