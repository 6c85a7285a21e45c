"""How each platform compiles and links the modules that setup.py lists."""

import os
import platform
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, PlatformError
from setuptools.modified import newer_group

TARGET = sysconfig.get_platform()
WINDOWS = TARGET.startswith("win")
MACOS = TARGET.startswith("macosx")

if TARGET.endswith("universal2"):
    # python.org's Python would compile for both processors at once, which rules out AVX2.
    os.environ.setdefault("ARCHFLAGS", f"-arch {platform.machine()}")
PROCESSORS = (MACOS and os.environ.get("ARCHFLAGS")) or TARGET
X86_64 = ("x86_64" in PROCESSORS or "amd64" in PROCESSORS) and "arm64" not in PROCESSORS

# A check of constant degree must be inlined and unrolled to stay in registers.
LOOP_FLAGS = [
    "-std=c++17",
    "-DCYTHON_INLINE=inline __attribute__((always_inline))",
    "-funroll-loops",
]
if not (WINDOWS or MACOS):  # where the compiler is always clang
    LOOP_FLAGS += [
        "--param=max-completely-peeled-insns=2000",
        "--param=ira-max-loops-num=1000",  # or only 100 loops of a sweep get their own registers
        "-fno-tree-ter",  # keeps gcc from putting interleaved chains back one after another
        "-Wno-uninitialized",  # gcc 12 says so of its own intrinsics
    ]

# ldpckit/kernels/isa.py asks the processor for the same features.
AVX2 = ["-mavx2", "-mfma", "-mbmi", "-mbmi2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"]
INSTRUCTION_SETS = {"baseline": []}
if X86_64:
    # The generic tuning would split unaligned 256-bit moves in two.
    INSTRUCTION_SETS["avx2"] = [*AVX2, "-mtune=skylake"]
if X86_64 and not MACOS:  # macOS reports AVX-512's registers as off until a thread uses them
    INSTRUCTION_SETS["avx512"] = [*AVX512, "-mtune=skylake-avx512", "-mprefer-vector-width=512"]

# Zig's copy of libc++ has no file of settings. Only its headers are used.
LIBCXX_SETTINGS = {
    "_LIBCPP_ABI_NAMESPACE": "__1",
    "_LIBCPP_ABI_VERSION": 1,
    "_LIBCPP_ASSERTION_SEMANTIC_DEFAULT": "_LIBCPP_ASSERTION_SEMANTIC_IGNORE",
    "_LIBCPP_DISABLE_VISIBILITY_ANNOTATIONS": 1,
    "_LIBCPP_HARDENING_MODE": "_LIBCPP_HARDENING_MODE_NONE",
    "_LIBCPP_HAS_MONOTONIC_CLOCK": 1,
    "_LIBCPP_HAS_THREADS": 1,
}


class ParallelBuild(build_ext):
    """With the compiler that built Python, or the one that CC and CXX name."""

    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()


class ZigBuild(ParallelBuild):
    """With the clang and lld in the `ziglang` package. MSVC lacks the vector extensions.

    They are called directly: `zig cc` would first spend minutes on MinGW's run-time library,
    and turns -O3 into -O2. The modules link against the DLLs of Python and Windows instead.
    """

    def build_extensions(self):
        if not X86_64:
            raise PlatformError(f"On Windows, ldpckit needs a Python for x86-64, not {TARGET}.")
        if not (package := find_spec("ziglang")):
            raise PlatformError("ldpckit's compiler is missing. Run: pip install ziglang")
        self.zig = Path(package.origin).parent
        super().build_extensions()

    def build_extension(self, module):
        target = Path(self.get_ext_fullpath(module.name))
        if not (self.force or newer_group([*module.sources, *module.depends], target)):
            return
        compiled = Path(self.build_temp, f"{module.name}.obj")
        for path in (compiled, target):
            path.parent.mkdir(parents=True, exist_ok=True)
        zig = self.zig / "zig.exe"
        for command in (
            [zig, "clang", *self.compile_flags(module), "-c", *module.sources, "-o", compiled],
            [zig, "lld-link", *self.link_flags(), compiled, f"-out:{target}"],
        ):
            if subprocess.run(command).returncode:
                raise CompileError(f"{command[1]} failed on {module.name}")

    def compile_flags(self, module):
        headers = ["include", "libc/include/any-windows-any"]
        # Python 3.11 defines MS_WIN64 for MSVC alone.
        macros = [("MS_WIN64", ""), ("NDEBUG", 1), *module.define_macros]
        if module.language == "c++":
            headers.insert(0, "libcxx/include")
            macros += LIBCXX_SETTINGS.items()
        if sysconfig.get_config_var("Py_GIL_DISABLED"):
            macros.append(("Py_GIL_DISABLED", 1))  # Windows's pyconfig.h leaves it to the build
        return [
            "--target=x86_64-windows-gnu",
            "-nostdinc",
            "-fwrapv",
            "-fno-exceptions",
            "-Werror=global-constructors",  # no start-up code would run them
            *(f"-isystem{self.zig / 'lib' / folder}" for folder in headers),
            *(f"-I{folder}" for folder in [*module.include_dirs, *self.include_dirs]),
            *(f"-D{name}={value}" for name, value in macros),
            *module.extra_compile_args,
        ]

    def link_flags(self):
        system = Path(os.environ["SYSTEMROOT"], "System32")
        python = f"python{sys.winver.replace('.', '')}.lib"
        return [
            "-lldmingw",  # which lets a DLL serve as its own import library
            "-dll",
            "-noentry",
            "-noimplib",
            "-auto-import:no",  # it too needs start-up code
            "-alternatename:___chkstk_ms=__chkstk",  # MinGW's name for the probe of a large frame
            "-alternatename:vsnprintf=PyOS_vsnprintf",  # which Windows's C library only inlines
            Path(sys.base_prefix, "libs", python),
            system / "ucrtbase.dll",
            system / "ntdll.dll",
        ]


Build = ZigBuild if WINDOWS else ParallelBuild
