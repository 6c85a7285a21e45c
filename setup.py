"""Builds the compiled modules. docs/architecture.md describes the switches."""

import os
import platform
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("LDPCKIT_CHECKED") == "1"
ONLY = os.environ.get("LDPCKIT_BUILD_ONLY", "")

KERNELS = Path("ldpckit/kernels")
GENERATED = Path("build", "checked" if CHECKED else "generated")

# Only the fused multiply-adds that the source spells out: then every path rounds alike.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing"]
LINK_FLAGS = []
if CHECKED:
    LINK_FLAGS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
    FLAGS += ["-O1", "-g", "-fno-omit-frame-pointer", "-fno-wrapv", *LINK_FLAGS]

AVX2 = ["-mavx2", "-mfma", "-mbmi", "-mbmi2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"]
INSTRUCTION_SETS = {"baseline": []}
TARGET = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
if "x86_64" in TARGET and platform.system() != "Darwin":
    # The generic tuning would split unaligned 256-bit moves in two.
    INSTRUCTION_SETS["avx2"] = [*AVX2, "-mtune=skylake"]
    INSTRUCTION_SETS["avx512"] = [*AVX512, "-mtune=skylake-avx512"]


def extension(name, source, flags=(), depends=()):
    return Extension(
        name,
        [str(source)],
        include_dirs=[str(KERNELS)],
        depends=[str(path) for path in depends],
        extra_compile_args=[*FLAGS, *flags],
        extra_link_args=LINK_FLAGS,
    )


def extensions():
    for source in sorted(Path("ldpckit").rglob("*.pyx")):
        yield extension(".".join(source.with_suffix("").parts), source)


class ParallelBuild(build_ext):
    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()
        self.force = self.force or CHECKED


setup(
    cmdclass={"build_ext": ParallelBuild},
    ext_modules=cythonize(
        [module for module in extensions() if ONLY in module.name],
        build_dir=str(GENERATED),
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    ),
)
