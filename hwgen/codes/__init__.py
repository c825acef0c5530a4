"""What a code is: the families, their distance, the catalogue, and the files that users write."""

from hwgen.codes.cauchy import CauchyCode
from hwgen.codes.code import Code
from hwgen.codes.cyclic import CyclicCode
from hwgen.codes.distance import Distance
from hwgen.codes.linear import LinearCode
from hwgen.codes.loader import from_spec, load

__all__ = ["CauchyCode", "Code", "CyclicCode", "Distance", "LinearCode", "from_spec", "load"]
