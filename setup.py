"""Compiles the kernel, its loops for each instruction set; pyproject.toml holds the rest.

IRSDC_BUILD=checked turns on bounds checks; IRSDC_BUILD=sanitized adds AddressSanitizer and UBSan.
"""

import os
import subprocess
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("src/irsdc")
MODE = os.environ.get("IRSDC_BUILD", "release")
if MODE not in ("release", "checked", "sanitized"):
    raise SystemExit(f"IRSDC_BUILD must be release, checked or sanitized, got {MODE!r}")

# Never -march=native, which crashes on other machines, nor -ffast-math, which changes the whole
# process's arithmetic on import. Contraction is off so that the random stream is the same
# everywhere; the kernel asks for a fused multiply-add where it wants one.
GCC_FLAGS = ["-O3", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
# Interleave independent vectors, and keep short copies inline. Clang refuses these.
GCC_TUNING = ["-fschedule-insns", "-fsched-pressure", "-fno-tree-loop-distribute-patterns"]
# Merging two passes of a loop over ages leaves its inner loop, over paths, without vectors.
GCC_TUNING += ["-fno-loop-unroll-and-jam"]
# Copies of functions that are not marked inline lengthen the build, and gain nothing.
GCC_TUNING += ["-fno-inline-functions", "-fno-ipa-cp-clone"]
MSVC_FLAGS = ["/O2", "/fp:precise"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
AVX2 = ["-mavx2", "-mfma"]
AVX512 = [*AVX2, *(f"-mavx512{part}" for part in ("f", "cd", "dq", "bw", "vl"))]
# Instruction set: its flags for GCC and Clang, and for MSVC.
BUILDS = {"baseline": ([], [])}
if sysconfig.get_platform().endswith(("x86_64", "amd64", "universal2")):
    BUILDS["avx2"] = (AVX2, ["/arch:AVX2"])
    BUILDS["avx512"] = ([*AVX512, "-mprefer-vector-width=512"], ["/arch:AVX512"])


class BuildKernels(build_ext):
    """Translates the kernel to C, and chooses the flags once the compiler is known."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or True
        # A library left by a build in another mode would otherwise pass as up to date.
        self.force = True

    def build_extensions(self) -> None:
        # Not before now, so that an sdist or a look at the metadata costs no translation.
        core, loops = translate()
        for extension in self.extensions:
            name = extension.name.removeprefix("irsdc.")
            extension.sources = [core if name == "_core" else renamed(loops, name)]
        self.tuning = []
        if self.compiler.compiler_type != "msvc":
            command = [*self.compiler.compiler_so, *GCC_TUNING, "-E", "-x", "c", os.devnull]
            if subprocess.run(command, capture_output=True).returncode == 0:
                self.tuning = GCC_TUNING
        super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        build = extension.name.removeprefix("irsdc._loops_")
        gcc, msvc = BUILDS.get(build, ([], []))
        if self.compiler.compiler_type == "msvc":
            extension.extra_compile_args = MSVC_FLAGS + msvc
        else:
            if sysconfig.get_platform().startswith("macosx"):
                # A universal build also compiles for arm64, which has no such flags.
                gcc = [word for flag in gcc for word in ("-Xarch_x86_64", flag)]
            sanitizers = SANITIZERS if MODE == "sanitized" else []
            # `_core` has no loop over paths, and need not be quick.
            speed = self.tuning if build in BUILDS else ["-O1"]
            extension.extra_compile_args = GCC_FLAGS + gcc + (sanitizers or ["-g0", *speed])
            extension.extra_link_args = sanitizers
        super().build_extension(extension)


def generated(name: str, text: str) -> Path:
    """A file under build/, which keeps its date unless its text changes."""
    file = Path("build/generated", name)
    if not file.exists() or file.read_text() != text:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return file


def translate() -> list[str]:
    """The C files of `_core` and `_loops`."""
    # Including every market's file spares a list of them.
    markets = sorted(file.relative_to(PACKAGE) for file in PACKAGE.glob("_kernel/markets/*.pxi"))
    listing = generated("markets.pxi", "".join(f'include "{m.as_posix()}"\n' for m in markets))
    translated = cythonize(
        [kernel_module("_core", "_core.pyx"), kernel_module("_loops", "_loops.pyx")],
        build_dir="build/cython",
        include_path=[str(listing.parent), str(PACKAGE), str(PACKAGE.parent)],
        compiler_directives={
            "language_level": 3,
            "infer_types": True,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
        },
    )
    return [Path(module.sources[0]).as_posix() for module in translated]


def renamed(loops: str, name: str) -> str:
    """Each build compiles the same C under a module name of its own."""
    text = f'#define PyInit__loops PyInit_{name}\n#include "{loops}"\n'
    return generated(f"{name}.c", text).as_posix()


def kernel_module(name: str, source: str) -> Extension:
    return Extension(
        f"irsdc.{name}",
        [(PACKAGE / source).as_posix()],
        include_dirs=[(PACKAGE / "_kernel/math").as_posix(), "."],
        define_macros=[
            ("CHECK_BOUNDS", str(int(MODE != "release"))),
            # Cython would write code for both in every class, and the kernel needs neither.
            ("CYTHON_USE_TP_FINALIZE", "0"),
            ("CYTHON_VECTORCALL_TPNEW", "0"),
        ],
    )


setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=[
        *(kernel_module(f"_loops_{build}", "_loops.pyx") for build in BUILDS),
        kernel_module("_core", "_core.pyx"),
    ],
)
