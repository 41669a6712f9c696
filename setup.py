"""Compiles the kernel once for each instruction set; pyproject.toml holds everything else.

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
MSVC_FLAGS = ["/O2", "/fp:precise"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
AVX2 = ["-mavx2", "-mfma"]
AVX512 = [*AVX2, *(f"-mavx512{part}" for part in ("f", "cd", "dq", "bw", "vl"))]
# Module: its flags for GCC and Clang, and for MSVC.
BUILDS = {"_core": ([], [])}
if sysconfig.get_platform().endswith(("x86_64", "amd64", "universal2")):
    BUILDS["_core_avx2"] = (AVX2, ["/arch:AVX2"])
    BUILDS["_core_avx512"] = ([*AVX512, "-mprefer-vector-width=512"], ["/arch:AVX512"])


class BuildKernels(build_ext):
    """Chooses the flags once the compiler is known."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or True
        # A library left by a build in another mode would otherwise pass as up to date.
        self.force = True

    def build_extensions(self) -> None:
        self.tuning = []
        if self.compiler.compiler_type != "msvc":
            command = [*self.compiler.compiler_so, *GCC_TUNING, "-E", "-x", "c", os.devnull]
            if subprocess.run(command, capture_output=True).returncode == 0:
                self.tuning = GCC_TUNING
        super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        gcc, msvc = BUILDS[extension.name.removeprefix("irsdc.")]
        if self.compiler.compiler_type == "msvc":
            extension.extra_compile_args = MSVC_FLAGS + msvc
        else:
            if sysconfig.get_platform().startswith("macosx"):
                # A universal build also compiles for arm64, which has no such flags.
                gcc = [word for flag in gcc for word in ("-Xarch_x86_64", flag)]
            sanitizers = SANITIZERS if MODE == "sanitized" else []
            extension.extra_compile_args = GCC_FLAGS + gcc + (sanitizers or ["-g0", *self.tuning])
            extension.extra_link_args = sanitizers
        super().build_extension(extension)


def markets_folder() -> str:
    """A folder whose markets.pxi includes every market's file, so that no list of them is kept."""
    files = sorted(PACKAGE.glob("_kernel/markets/*.pxi"))
    text = "".join(f'include "{file.relative_to(PACKAGE).as_posix()}"\n' for file in files)
    listing = Path("build/include/markets.pxi")
    if not listing.exists() or listing.read_text() != text:
        listing.parent.mkdir(parents=True, exist_ok=True)
        listing.write_text(text)
    return str(listing.parent)


extensions = [
    Extension(
        f"irsdc.{name}",
        [(PACKAGE / f"{name}.pyx").as_posix()],
        include_dirs=[(PACKAGE / "_kernel/math").as_posix()],
    )
    for name in BUILDS
]
setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=cythonize(
        extensions,
        build_dir=f"build/cython-{MODE}",
        include_path=[markets_folder(), str(PACKAGE)],
        compiler_directives={
            "language_level": 3,
            "infer_types": True,
            "boundscheck": MODE != "release",
            "initializedcheck": MODE != "release",
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
)
