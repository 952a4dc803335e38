"""From LLVM's portable form of a kernel to machine code, and from that into this process."""

import ctypes
import functools
import os
from typing import Any

import llvmlite.binding as llvm

from rsse_compress.kernels.runtime.processors import IS_LINKABLE, PLATFORM, VARIANTS, Variant

#: Names a constant that says whether the variant has a feature. The feature's name follows.
FEATURE_PREFIX = "has."

#: numba's own wrappers of functions that the C library has with the same meaning.
_C_NAMES = {f"numba_{name}": name for name in ("ldexp", "frexp", "erf", "erfc", "lgamma")}


def _addressing() -> dict[str, Any]:
    if IS_LINKABLE:
        return {"reloc": "pic", "codemodel": "default"}
    # What numba asks for, and so is known to load wherever numba runs.
    is_x86 = PLATFORM.endswith(("86", "x86_64", "amd64"))
    relocation = "static" if is_x86 else "pic" if "ppc" in PLATFORM else "default"
    return {"reloc": relocation, "codemodel": "jitdefault", "jit": True}


def target_machine(variant: Variant) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu=variant.cpu,
        features=",".join(f"+{name}" for name in variant.features),
        opt=3,
        **_addressing(),
    )


_shared_machine = functools.cache(target_machine)


def _pass_builder(variant: Variant) -> Any:
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    tuning.slp_vectorization = False
    return llvm.create_pass_builder(_shared_machine(variant), tuning)


def simplify(module: Any) -> None:
    """Cheap passes that suit every variant. They spare each caller the work, once it inlines."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, _pass_builder(VARIANTS[-1]))


def _append(module: Any, text: str) -> None:
    part = llvm.parse_assembly(text)
    part.triple, part.data_layout = module.triple, module.data_layout
    module.link_in(part)


def optimised(portable: Any, symbol: str, variant: Variant) -> Any:
    """A copy of the module for one variant, which exports nothing but `symbol`."""
    module = portable.clone()
    answers = [
        f'@"{value.name}" = constant i1 {int(feature in variant.features)}'
        for value in module.global_variables
        if (feature := value.name.removeprefix(FEATURE_PREFIX)) != value.name
    ]
    _append(module, "\n".join(answers))
    for value in (*module.functions, *module.global_variables):
        if value.name in _C_NAMES:
            value.name = _C_NAMES[value.name]
        elif not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    builder = _pass_builder(variant)
    builder.getModulePassManager().run(module, builder)
    return module


def object_code(portable: Any, symbol: str, variant: Variant) -> bytes:
    module = optimised(portable, symbol, variant)
    needs = [
        value.name
        for value in (*module.functions, *module.global_variables)
        if value.is_declaration
    ]
    if missing := [name for name in needs if not _is_always_there(name)]:
        raise TypeError(f"{symbol} needs {', '.join(missing)}, which only numba provides")
    # `load` reserves whole pages for the writable data that it sees, and then also puts the
    # addresses of the C library's functions there. So there must be some.
    _append(module, "@room = global i64 1")
    module.get_global_variable("room").linkage = "internal"
    return bytes(_shared_machine(variant).emit_object(module))


def _is_always_there(name: str) -> bool:
    """Whether it is an instruction of LLVM, or a function of the C library."""
    c_library = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)
    return name.startswith("llvm.") or hasattr(c_library, name)


def load(code: bytes, symbol: str) -> int:
    """Put object code into memory for good, and return the address of its entry."""
    machine = target_machine(VARIANTS[-1])  # the engine takes it over
    # llvmlite's own memory manager keeps code and constants within reach of each other.
    use_lmm = IS_LINKABLE or None  # None leaves the choice to llvmlite
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine, use_lmm=use_lmm)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    address = int(engine.get_function_address(symbol))
    engine.detach()
    if not address:
        raise OSError(f"the machine code of {symbol} could not be loaded")
    return address
