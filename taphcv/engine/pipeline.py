"""Numba's compiler, cut down to what the engine needs. This relies on private parts of Numba."""

from types import SimpleNamespace
from typing import Any

from numba.core import compiler, ir, typed_passes, types, untyped_passes
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.registry import CPUDispatcher
from numba.core.types.containers import BaseTuple
from numba.core.types.misc import unliteral


def _unsigned(index: Any) -> Any:
    if isinstance(index, BaseTuple):
        return BaseTuple.from_types([_unsigned(each) for each in index])
    return types.uintp if isinstance(index, types.Integer) else index


@register_pass(mutates_CFG=False, analysis_only=False)
class _NoNegativeIndices(FunctionPass):
    """Spares every look into an array the test of whether to count from its end."""

    _name = "taphcv_no_negative_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for step, signature in list(state.calltypes.items()):
            indexes = isinstance(step, ir.SetItem) or getattr(step, "op", "") == "getitem"
            if indexes and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[step]
                state.calltypes[step] = signature.replace(args=(array, _unsigned(index), *value))
        return False


_PASSES = [
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    _NoNegativeIndices,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
]


class _OnlyForLinking(JITCodeLibrary):
    """A helper is optimised, and becomes machine code, only as a part of its kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Numba would write to the helper's machine code, and there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        if self.state.flags.no_cpython_wrapper:
            codegen, name = self.state.targetctx.codegen(), self.state.func_id.func_qualname
            self.state.library = _OnlyForLinking(codegen, name)
        passes = PassManager("taphcv")
        for each in _PASSES:
            passes.add_pass(each)
        passes.finalize()
        return [passes]


class QuickCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Without first importing all of Numba's library, which only compiling needs."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


class Helper(CPUDispatcher):
    """Compiled once, where Numba would do so for each width of integer that it is handed."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        hints = self.py_func.__annotations__.values()
        widened = [
            types.int64 if hint is int else unliteral(given)
            for given, hint in zip(args, hints, strict=False)
        ]
        return super().get_call_template(widened, kws)

    def __call__(self, *args: Any) -> Any:
        return self.py_func(*args)
