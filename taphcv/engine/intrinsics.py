"""Instructions of the processor that Numba has no name for. LLVM provides each on any machine."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

WORD = 64  # bits


def _item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of an item, for arguments that are an array and an index into its memory."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Asks memory for an item ahead of its use, so that many can be on their way at once."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_item(context, builder, signature, arguments), cgutils.voidptr_t)
        hints = [cgutils.int32_t(hint) for hint in (1, 3, 1)]  # to write, soon, as data
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (address, *hints)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *hints])

    return types.void(array, types.intp), write


@intrinsic
def as_bits(_: Any, flags: Any, first: Any) -> Any:
    """WORD flags of an array, from the index `first`, as the bits of one number."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = _item(context, builder, signature, arguments)
        vector = ir.VectorType(ir.IntType(8), WORD)
        loaded = builder.load(builder.bitcast(start, vector.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", loaded, vector(None)), ir.IntType(WORD))

    return types.uint64(flags, types.intp), write


@intrinsic
def either(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """Chooses without a branch, which the processor would guess wrongly half of the time."""

    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return if_true(types.boolean, if_true, if_true), write
