"""Compile the kernels for other platforms, under the limited API as the wheels are.

`portable` compiles them with zig for Windows and macOS, without linking or running them, and
reads our hand-written C as MSVC would. `arm64` builds modules for tools/check_arm.sh to run.
"""

import argparse
import ast
import configparser
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
KERNELS = ROOT / "lassolit" / "kernels"
TRANSLATED = ROOT / "build" / "cython" / "lassolit" / "kernels"
settings = configparser.ConfigParser()
settings.read(ROOT / "settings.ini", encoding="utf-8")
MODULES = [name.replace(".", "/") for name in settings["cython"]["modules"].split()]
FLAGS = settings["cython"]["compile_flags"].split()
FLAGS += [f"-DPy_LIMITED_API={settings['cython']['limited_api']}", "-DNDEBUG"]
# Where `long` is not the size of a pointer, these are the signs of a wrong assumption.
STRICT = ["-Werror=incompatible-pointer-types", "-Werror=shift-count-overflow"]
STRICT += ["-Werror=constant-conversion", "-Werror=pointer-to-int-cast"]

# Python's headers are the same everywhere, but for pyconfig.h. This is what they need of it.
COMMON_CONFIG = {"SIZEOF_INT": 4, "SIZEOF_LONG_LONG": 8, "SIZEOF_SIZE_T": 8, "SIZEOF_VOID_P": 8}
COMMON_CONFIG |= {"HAVE_SSIZE_T": 1, "HAVE_SYS_TYPES_H": 1, "HAVE_STDDEF_H": 1, "HAVE_ERRNO_H": 1}
COMMON_CONFIG |= {"HAVE_WCHAR_H": 1, "HAVE_LONG_LONG": 1}
WINDOWS = {"MS_WINDOWS": 1, "MS_WIN64": 1, "NT_THREADS": 1, "SIZEOF_LONG": 4, "SIZEOF_WCHAR_T": 2}
MACOS = {"HAVE_UNISTD_H": 1, "_POSIX_THREADS": 1, "SIZEOF_LONG": 8, "SIZEOF_WCHAR_T": 4}
TARGETS = {"x86_64-windows-gnu": WINDOWS, "aarch64-macos": MACOS}

VERBATIM_C = re.compile(
    r'^cdef extern from \*.*:\n(?:\s*#.*\n)*\s*(r?"""[\s\S]*?""")', re.MULTILINE
)
NOT_IN_MSVC = re.compile(
    r"\b(__attribute__|__builtin_\w+|__restrict__|restrict|__asm__|__int128)\b"
)


def run_together(commands: list[list[object]]) -> None:
    """Run the commands on every core, and stop with the messages of any that fail."""

    def run(command: list[object]) -> subprocess.CompletedProcess[str]:
        return subprocess.run([str(word) for word in command], capture_output=True, text=True)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = [done.stderr for done in pool.map(run, commands) if done.returncode]
    if failures:
        sys.exit("\n".join(failures))


def translated() -> list[Path]:
    """The C file of each kernel. setup.py runs Cython, whatever it is asked."""
    command = [sys.executable, "setup.py", "--version"]
    subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    return [TRANSLATED / f"{name}.c" for name in [*MODULES, "_shared"]]


def compile_with_zig(target: str, sources: list[Path], work: Path) -> None:
    headers = shutil.copytree(sysconfig.get_path("include"), work / target)
    config = COMMON_CONFIG | TARGETS[target]
    lines = [f"#define {name} {value}\n" for name, value in config.items()]
    (headers / "pyconfig.h").write_text("".join(lines), encoding="ascii")
    compiler = [sys.executable, "-m", "ziglang", "cc", "-target", target, f"-I{headers}"]
    compiler += [*FLAGS, *STRICT, "-c"]
    run_together([[*compiler, c, "-o", headers / f"{k}.o"] for k, c in enumerate(sources)])


def files_read(source: Path, found: list[Path]) -> list[Path]:
    """Add a Cython file to `found`, after the files that it cimports."""
    if source.exists() and source not in found:
        if source.suffix == ".pyx":
            files_read(source.with_suffix(".pxd"), found)
        text = source.read_text(encoding="utf-8")
        for line in re.findall(r"^(?:cimport .*|from .* cimport .*)", text, re.MULTILINE):
            for name in re.findall(r"lassolit\.kernels\.([\w.]+)", line):
                files_read(KERNELS / f"{name.replace('.', '/')}.pxd", found)
        found.append(source)
    return found


def hand_written_c(name: str) -> str:
    """The C that a kernel holds verbatim, without its #include lines."""
    blocks = []
    for source in files_read(KERNELS / f"{name}.pyx", []):
        blocks += map(ast.literal_eval, VERBATIM_C.findall(source.read_text(encoding="utf-8")))
    return re.sub(r"^\s*#\s*include.*", "", "\n".join(blocks), flags=re.MULTILINE)


def read_as_msvc(code: str) -> None:
    """Stop if this C leans on what only GCC and clang have.

    clang's MSVC mode takes the branches for MSVC, but still knows GCC's words, so we look for
    them. Microsoft's headers are not here, and musl's plain ones stand in for the syntax check.
    """
    import ziglang

    clang = ["clang", "--driver-mode=cl", "--target=x86_64-pc-windows-msvc", "/TC"]
    seen = subprocess.run([*clang, "/EP", "-"], input=code, capture_output=True, text=True)
    if words := sorted(set(NOT_IN_MSVC.findall(seen.stdout))):
        sys.exit(f"MSVC does not know {', '.join(words)}: put them under #ifdef __GNUC__.")

    libc = Path(ziglang.__file__).parent / "lib" / "libc" / "include"
    options = [f"/imsvc{libc / folder}" for folder in ("x86_64-linux-musl", "generic-musl")]
    options += ["/Zs", "-Werror=vla", "-Werror=gnu", "-Werror=pointer-arith"]
    options += ["-Werror=implicit-function-declaration"]
    options += [
        "-D__DEFINED_size_t",
        "-D__DEFINED_wchar_t",
        "/clang:-ffreestanding",
    ]  # clang has its own
    headers = ("stddef", "stdint", "float", "math", "string", "stdlib")
    prelude = "".join(f"#include <{header}.h>\n" for header in headers)
    prelude += "typedef ptrdiff_t Py_ssize_t;\n"
    subprocess.run([*clang, *options, "-"], input=prelude + code, text=True, check=True)


def portable() -> None:
    sources = translated()
    with tempfile.TemporaryDirectory() as work:
        for target in TARGETS:
            compile_with_zig(target, sources, Path(work))
            print(f"{len(MODULES)} kernels compile for {target}.", flush=True)
    with_c = [code for code in map(hand_written_c, MODULES) if code]
    if not with_c:
        sys.exit("No hand-written C was found.")
    for code in with_c:
        read_as_msvc(code)
    print(f"The hand-written C of {len(with_c)} kernels passes in clang's MSVC mode.")


def arm64(include: Path, version: str, output: Path) -> None:
    compiler = ["aarch64-linux-gnu-gcc", "-shared", "-fPIC", *FLAGS]
    compiler += [f"-I{include}/python{version}", f"-idirafter{include}"]
    modules = {c: output / c.relative_to(TRANSLATED).with_suffix(".abi3.so") for c in translated()}
    run_together([[*compiler, c, "-o", module] for c, module in modules.items()])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("portable")
    for_arm = commands.add_parser("arm64")
    for_arm.add_argument("include", type=Path, help="usr/include of the arm64 system")
    for_arm.add_argument("version", help="of its Python, such as 3.11")
    for_arm.add_argument("output", type=Path, help="the folder for the modules")
    arguments = parser.parse_args()
    if arguments.command == "portable":
        portable()
    else:
        arm64(arguments.include, arguments.version, arguments.output)
