"""Compiles the kernels: every module of the package that has a .pxd file beside it."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("DCELKIT_BOUNDS_CHECKS") == "1"
BUILD = Path("build", "checked" if CHECKED else "fast")
# Cython's memoryview code is compiled once, here, and not into each kernel.
RUNTIME = "dcelkit.support._runtime"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}
# The predicates' error bounds assume that each operation rounds once: no fused multiply-add.
FLAGS = ["/fp:strict"] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]


def extension(name: str, source: Path) -> Extension:
    macros: list[tuple[str, str | None]] = [("DCELKIT_CHECKED", str(int(CHECKED)))]
    return Extension(name, [source.as_posix()], extra_compile_args=FLAGS, define_macros=macros)


def kernels() -> list[Extension]:
    found = [extension(RUNTIME, BUILD / "_runtime.c")]
    for types in sorted(Path("dcelkit").rglob("*.pxd")):
        source = types.with_suffix(".pyx")
        if not source.exists():
            source = types.with_suffix(".py")
        found.append(extension(".".join(types.with_suffix("").parts), source))
    return found


class BuildKernels(build_ext):
    """Translates to C only when compiling, so that a source archive holds no generated code."""

    def run(self) -> None:
        BUILD.mkdir(parents=True, exist_ok=True)
        self.parallel = os.cpu_count() or 1
        translated = cythonize(
            kernels(),
            build_dir=str(BUILD),
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=RUNTIME,
            nthreads=self.parallel,
        )
        sources = {kernel.name: kernel.sources for kernel in translated}
        for kernel in self.extensions:
            kernel.sources = sources[kernel.name]
        super().run()
        if self.inplace:  # what is left of a former kernel would hide the plain module
            for built in (*Path("dcelkit").rglob("*.so"), *Path("dcelkit").rglob("*.pyd")):
                if ".".join([*built.parent.parts, built.name.partition(".")[0]]) not in sources:
                    built.unlink()


if __name__ == "__main__":
    setup(
        ext_modules=kernels(),
        cmdclass={"build_ext": BuildKernels},
        options={"build": {"build_base": str(BUILD)}},
    )
