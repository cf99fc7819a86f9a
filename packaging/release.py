#!/usr/bin/env python3
"""Builds this system's wheel, archive and VS Code extension into dist/, and tries the wheel.

It needs Rust, Python and npm. The binary is compiled once, for the wheel, and the other two take it from there.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DIST = ROOT / "dist"
IS_WINDOWS = sys.platform == "win32"
# With zig as the linker, the binary runs on any Linux with glibc 2.17, and not only on one as new as this.
USES_ZIG = sys.platform == "linux"
TOOLS = ["maturin==1.16.0", *(["ziglang==0.17.1"] if USES_ZIG else [])]


def run(*command: object, cwd: Path = ROOT, **variables: str) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=cwd, env=os.environ | variables, stdout=subprocess.PIPE, encoding="utf-8")
    if done.returncode != 0:
        sys.exit(f"{done.stdout}error: `{' '.join(words)}` failed")
    return done.stdout


def environment_with(folder: Path, *packages: object) -> Path:
    """Makes a fresh Python environment, and gives the folder of its commands."""
    venv.create(folder, with_pip=True)
    commands = folder / ("Scripts" if IS_WINDOWS else "bin")
    run(commands / "pip", "install", "--disable-pip-version-check", *packages)
    return commands


def build_wheel(scratch: Path) -> Path:
    tools = environment_with(scratch / "tools", *TOOLS)
    flags = ["--zig", "--compatibility", "manylinux2014"] if USES_ZIG else []
    # Otherwise the binary would need Visual C++'s runtime to be installed.
    static = {"RUSTFLAGS": "-Ctarget-feature=+crt-static"} if IS_WINDOWS else {}
    search_path = f"{tools}{os.pathsep}{os.environ['PATH']}"
    run(tools / "maturin", "build", "--release", "--out", scratch, *flags, PATH=search_path, **static)
    [wheel] = scratch.glob("*.whl")
    return Path(shutil.copy(wheel, DIST))


def try_wheel(wheel: Path, scratch: Path) -> Path:
    """Installs it as a user would, and runs it with nothing else on PATH. Gives the installed binary."""
    commands = environment_with(scratch / "user", "--no-index", wheel)
    binary = commands / ("interflow.exe" if IS_WINDOWS else "interflow")
    (scratch / "dead.while").write_text("x := 1;\nx := 2\n")
    report = run(binary, "check", "*.while", "--format", "json", cwd=scratch, PATH=str(commands))
    if [found["code"] for found in json.loads(report)["diagnostics"]] != ["dead-assignment"]:
        sys.exit(f"{report}error: the installed command did not find the dead assignment")
    return binary


def build_archive(binary: Path, name: str, scratch: Path) -> None:
    folder = scratch / name
    shutil.copytree(ROOT / "examples", folder / "examples")
    for file in (binary, ROOT / "LICENSE", ROOT / "README.md"):
        shutil.copy(file, folder)
    shutil.make_archive(str(DIST / name), "zip" if IS_WINDOWS else "gztar", scratch, name)


def build_extension(binary: Path, name: str) -> None:
    npm, extension = shutil.which("npm"), ROOT / "editors" / "vscode"
    run(npm, "ci", "--no-audit", "--no-fund", "--loglevel=error", cwd=extension)
    run(npm, "run", "package", "--", DIST / f"{name}.vsix", cwd=extension, INTERFLOW_SERVER=str(binary))


def main() -> None:
    if len(sys.argv) > 1:
        sys.exit(f"usage: packaging/release.py\n\n{__doc__}")
    if missing := [tool for tool in ("cargo", "node", "npm") if not shutil.which(tool)]:
        sys.exit(f"error: these are not on PATH: {', '.join(missing)}")
    DIST.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        binary = try_wheel(build_wheel(scratch), scratch)
        # VS Code's names for systems, such as `win32-x64` and `darwin-arm64`.
        name = run("node", "--print", "`interflow-${process.platform}-${process.arch}`").strip()
        build_archive(binary, name, scratch)
        build_extension(binary, name)
    print(*sorted(DIST.iterdir()), sep="\n")


if __name__ == "__main__":
    main()
