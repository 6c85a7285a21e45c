"""Builds the compiled modules. docs/development/architecture.md describes the switches."""

import os
import shlex
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

sys.path.insert(0, str(Path(__file__).parent))  # pip doesn't put it there
from toolchain import INSTRUCTION_SETS, LOOP_FLAGS, Build

CHECKED = os.environ.get("LDPCKIT_CHECKED") == "1"
ONLY = os.environ.get("LDPCKIT_BUILD_ONLY", "").split(",")
LAST_FLAGS = shlex.split(os.environ.get("LDPCKIT_BUILD_FLAGS", ""))

KERNELS = Path("ldpckit/kernels")
GENERATED = Path("build", "checked" if CHECKED else "generated")

# Only the fused multiply-adds that the source spells out: then every path rounds alike.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing"]
LINK_FLAGS = []
if CHECKED:
    LINK_FLAGS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
    FLAGS += ["-O1", "-g", "-fno-omit-frame-pointer", "-fno-wrapv", *LINK_FLAGS]


def message_loops(rule, value_bits):
    paths = ["frames_in_lanes", "checks_in_lanes", "handover"]
    parts = ["imports", rule, "state", "rows", "schedules", *paths, "entry"]
    return parts, [f"-DVALUE_BITS={value_bits}"]


# What each variant is made of, from kernels/loops, and its flags.
VARIANTS = {
    "sum_product_float32": message_loops("sum_product", 32),
    "sum_product_int16": message_loops("box_plus", 16),
    "sum_product_int8": message_loops("box_plus", 8),
    "min_sum_float32": message_loops("min_sum", 32),
    "min_sum_int16": message_loops("min_sum", 16),
    "min_sum_int8": message_loops("min_sum", 8),
    "noise": (["noise"], []),
}


def extension(name, source, flags=(), **settings):
    return Extension(
        name,
        [str(source)],
        extra_compile_args=[*FLAGS, *flags, *LAST_FLAGS],
        extra_link_args=LINK_FLAGS,
        **settings,
    )


def kernel_build(name, parts, flags):
    source = Path("build", "sources", f"{name}.pyx")
    text = "".join(f'include "{KERNELS.as_posix()}/loops/{part}.pxi"\n' for part in parts)
    if not source.exists() or source.read_text("utf-8") != text:
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text(text, "utf-8")
    return extension(
        f"ldpckit.kernels.builds.{name}",
        source,
        [*LOOP_FLAGS, *flags],
        language="c++",
        include_dirs=[str(KERNELS)],
        depends=sorted(str(header) for header in KERNELS.glob("simd/*.hpp")),
    )


def extensions():
    for source in sorted(Path("ldpckit").rglob("*.pyx")):
        yield extension(
            ".".join(source.with_suffix("").parts),
            source,
            include_dirs=[numpy.get_include()],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        )
    for isa, isa_flags in INSTRUCTION_SETS.items():
        for variant, (parts, flags) in VARIANTS.items():
            yield kernel_build(f"{isa}_{variant}", parts, [*isa_flags, *flags])


# Cython's worker processes may import this file.
if __name__ == "__main__":
    setup(
        cmdclass={"build_ext": Build},
        options={"build_ext": {"force": CHECKED}},
        ext_modules=cythonize(
            [module for module in extensions() if any(text in module.name for text in ONLY)],
            build_dir=str(GENERATED),
            include_path=["."],
            nthreads=os.cpu_count() if sys.platform == "linux" else 0,
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "freethreading_compatible": True,
            },
        ),
    )
