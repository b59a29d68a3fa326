"""Sums over rows. The compiler may not reorder a sum, so it cannot vectorise one: these are written in eight lanes.

Lane k adds up elements k, k + 8, ...; the lanes are added in pairs; and what is left over comes last. numba has no
vector type, and its `fastmath` gave other last bits at each compilation. So the lanes are written in LLVM's own
terms, with numba's internal `cgutils`.
"""

from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

from ..arrays import Floats
from .jit import U, loop

LANES = 8


def _typed(typing_context: Any, factors: Any) -> Any:
    """The sum of the product of a tuple of vectors, over the first one's whole blocks of LANES."""
    if not all(each.dtype == types.float64 and each.ndim == 1 and each.layout == "C" for each in factors):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, block = cgutils.unpack_tuple(builder, arguments[0]), ir.VectorType(ir.DoubleType(), LANES)
        arrays = [context.make_array(kind)(context, builder, each) for kind, each in zip(factors, values, strict=True)]
        sums = cgutils.alloca_once_value(builder, block([0.0] * LANES))
        with cgutils.for_range(builder, builder.udiv(arrays[0].nitems, arrays[0].nitems.type(LANES))) as step:
            starts = [builder.gep(builder.bitcast(array.data, block.as_pointer()), [step.index]) for array in arrays]
            product = reduce(builder.fmul, [builder.load(start, align=8) for start in starts])
            builder.store(builder.fadd(builder.load(sums), product), sums)
        lanes = [builder.extract_element(builder.load(sums), ir.IntType(32)(k)) for k in range(LANES)]
        while len(lanes) > 1:
            lanes = list(map(builder.fadd, lanes[::2], lanes[1::2]))
        return lanes[0]

    return types.float64(factors), generate


def _interpreted(factors: tuple[Floats, ...]) -> float:
    return float(reduce(np.multiply, (each[: len(factors[0]) // LANES * LANES] for each in factors)).sum())


_whole_blocks: Any = _interpreted if config.DISABLE_JIT else intrinsic(_typed)  # type: ignore[attr-defined]


@loop
def dot(a: Floats, b: Floats) -> float:
    """Return the sum of a[i] * b[i] over the length of `a`. `b` may be longer."""
    rest = 0.0
    for i in range(U(len(a) - len(a) % LANES), U(len(a))):
        rest += a[i] * b[i]
    return _whole_blocks((a, b)) + rest


@loop
def squared_distance(a: Floats, b: Floats) -> float:
    result = 0.0
    for i in range(len(a)):
        result += (a[i] - b[i]) * (a[i] - b[i])
    return result


@loop
def total(values: Floats) -> float:
    rest = 0.0
    for i in range(U(len(values) - len(values) % LANES), U(len(values))):
        rest += values[i]
    return _whole_blocks((values,)) + rest
