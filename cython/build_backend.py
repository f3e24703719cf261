"""The PEP 517 build backend: one abi3 wheel with the Cython module and, where cargo works, the Rust module.

HALLMC_RUST says what to do about Rust: `auto` (the default) builds it if it can, `require` fails if it
cannot, and `skip` leaves it out. Running this file compiles the Cython module alone, in place.

There is no metadata hook, because maturin's needs cargo: installers read the metadata from the wheel.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-untyped]
import setuptools
from Cython.Build import cythonize
from setuptools import build_meta
from setuptools.command.build_ext import build_ext

Settings = Mapping[str, Any] | None

ROOT = Path(__file__).resolve().parent.parent
BACKEND = Path("python/hallmc/backend")
NO_RUST = BACKEND / "no_rust.txt"
RUST_CHOICES = ("auto", "require", "skip")

# The oldest Python served, as the C API and as a wheel's tag spell it.
LIMITED_API = "0x030B0000"
PYTHON_TAG = "cp311"

WHEEL_SOURCES = ("pyproject.toml", "README.md", "LICENSE*", "python")
SDIST_SOURCES = (*WHEEL_SOURCES, "Cargo.*", "rust", "cython", "tests", "docs", "benchmarks", "examples")
BUILD_PRODUCTS = ("*.so", "*.pyd", "*.dSYM", "*.pdb", "*.egg-info", "__pycache__", ".*", NO_RUST.name)


class PortableBuild(build_ext):
    """Optimises without tying the module to this processor or loosening its arithmetic."""

    def build_extension(self, ext: setuptools.Extension) -> None:
        if self.compiler.compiler_type != "msvc":
            ext.extra_compile_args = ["-O3", "-g0", "-fno-math-errno"]
        super().build_extension(ext)


class BinaryDistribution(setuptools.Distribution):
    """Gives a wheel a platform's tag although its library was compiled beforehand."""

    def has_ext_modules(self) -> bool:
        return True


def compile_cython() -> Path:
    """Compile the Cython module into the source tree, and return the library.

    It always starts afresh: a library found there may come from other sources, flags or platforms.
    """
    extension = setuptools.Extension(
        "hallmc.backend._cython",
        ["_cython.pyx"],
        # Cython's own complex type is plain arithmetic on every compiler. C99's checks each product for NaN.
        define_macros=[("Py_LIMITED_API", LIMITED_API), ("CYTHON_CCOMPLEX", "0")],
        py_limited_api=True,
    )
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for source in [ROOT / "cython/_cython.pyx", *ROOT.glob("cython/*.pxi")]:
            shutil.copy(source, scratch)
        modules = cythonize([extension])  # type: ignore[no-untyped-call]
        command = PortableBuild(setuptools.Distribution({"ext_modules": modules}))
        command.ensure_finalized()
        command.run()
        built = Path(command.get_ext_fullpath(extension.name))
        library = ROOT / BACKEND / built.name
        library.unlink(missing_ok=True)  # overwriting it would crash a process that has it loaded
        shutil.copy(built, library)
    return library


def rust_choice() -> str:
    choice = os.environ.get("HALLMC_RUST") or "auto"
    if choice not in RUST_CHOICES:
        raise SystemExit(f"HALLMC_RUST must be one of {', '.join(RUST_CHOICES)}, not {choice!r}")
    return choice


def cargo_problem() -> str | None:
    """Why cargo cannot be used, if it cannot. rustup's `cargo` exists even without a toolchain."""
    cargo = shutil.which(os.environ.get("CARGO", "cargo"))
    if cargo is None:
        return "cargo was not found"
    try:
        subprocess.run([cargo, "--version"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return "cargo was found, but `cargo --version` failed"
    return None


def build(with_rust: Callable[[], str], without_rust: Callable[[Path, str], str]) -> str:
    """Compile the Cython module and make a wheel. `without_rust` is given the library and the reason."""
    choice = rust_choice()
    problem = "HALLMC_RUST=skip was set" if choice == "skip" else cargo_problem()
    if problem and choice == "require":
        raise SystemExit(f"HALLMC_RUST=require, but {problem}. Install Rust from https://rustup.rs")
    library = compile_cython()
    if problem is None:
        os.environ["MATURIN_NO_INSTALL_RUST"] = "1"
        try:
            return with_rust()
        except (SystemExit, OSError):  # maturin exits when cargo fails
            if choice == "require":
                raise
            problem = "the Rust build failed (HALLMC_RUST=require shows why)"
    print(f"hallmc: building without the Rust back end, because {problem}", file=sys.stderr)
    return without_rust(library, problem)


@contextlib.contextmanager
def clean_copy(patterns: tuple[str, ...]) -> Iterator[None]:
    """Work in a copy of some sources, so that setuptools neither finds nor leaves anything stale."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for source in (path for pattern in patterns for path in ROOT.glob(pattern)):
            if source.is_dir():
                shutil.copytree(source, source.name, ignore=shutil.ignore_patterns(*BUILD_PRODUCTS))
            else:
                shutil.copy(source, source.name)
        yield


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    destination = Path(wheel_directory).resolve()

    def with_rust() -> str:
        return str(maturin.build_wheel(str(destination), config_settings, metadata_directory))

    def without_rust(library: Path, reason: str) -> str:
        with clean_copy(WHEEL_SOURCES):
            shutil.copy(library, BACKEND)
            NO_RUST.write_text(reason + "\n", encoding="utf-8")
            setuptools.setup(
                distclass=BinaryDistribution,
                script_name="setup.py",
                script_args=["bdist_wheel", "--py-limited-api", PYTHON_TAG],
            )
            (wheel,) = Path("dist").glob("*.whl")
            destination.mkdir(parents=True, exist_ok=True)
            shutil.copy(wheel, destination)
        return wheel.name

    return build(with_rust, without_rust)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    """An editable install runs from the source tree, so the other kind of build's traces must leave it."""

    def with_rust() -> str:
        (ROOT / NO_RUST).unlink(missing_ok=True)
        return str(maturin.build_editable(wheel_directory, config_settings, metadata_directory))

    def without_rust(_library: Path, reason: str) -> str:
        for stale in (ROOT / BACKEND).glob("_rust.*"):
            if stale.suffix in (".so", ".pyd"):
                stale.unlink()
        (ROOT / NO_RUST).write_text(reason + "\n", encoding="utf-8")
        return build_meta.build_editable(wheel_directory)

    return build(with_rust, without_rust)


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    """By setuptools, because maturin needs cargo even for this."""
    destination = Path(sdist_directory).resolve()
    with clean_copy(SDIST_SOURCES):
        Path("MANIFEST.in").write_text("graft .\nexclude MANIFEST.in\n", encoding="utf-8")
        return build_meta.build_sdist(str(destination))


if __name__ == "__main__":
    print(compile_cython())
