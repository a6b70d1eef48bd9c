"""Run each benchmark in a process of its own, and print its report as Markdown."""

import argparse
import importlib
import inspect
import os
import platform
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
PAGES = HERE.parent / "docs" / "performance"
VERDICTS = {True: "met", False: "**missed**", None: ""}


def report(name: str) -> str:
    """Run a module's `lines()`. Its docstring is the page's title and method."""
    module = importlib.import_module(f"benchmarks.{name}")
    title, _, method = str(inspect.getdoc(module)).partition("\n")
    rows = [
        f"| {x.task} | {x.ours} | {x.peer} | {x.figure} | {x.target} | {VERDICTS[x.met]} |"
        for x in module.lines()
    ]
    machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
    return "\n".join(
        [
            f"# {title.rstrip('.')}\n",
            f"Written by `make benchmarks ONLY={name} RECORD=1` on {machine}.\n",
            "| Task | Baravard | Peer | Figure | Target | |\n|---|---|---|---|---|---|",
            *rows,
            method + "\n",
        ]
    )


def main() -> int:
    """Run the benchmarks named, or all of them."""
    known = sorted(p.stem for p in HERE.glob("*.py") if "\ndef lines(" in p.read_text())
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(known)}")
    parser.add_argument("--record", action="store_true", help="rewrite the pages in docs/")
    arguments = parser.parse_args()
    names, record = arguments.names or known, ["--record"] * arguments.record
    if len(names) > 1:
        return max(subprocess.call([sys.executable, "-m", "benchmarks", n, *record]) for n in names)
    # A job has one thread by default, and so do its peers here.
    for library in ("OPENBLAS", "OMP", "MKL", "NUMBA", "RAYON"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    page = report(names[0])
    print(page)
    if arguments.record:
        PAGES.mkdir(exist_ok=True)
        (PAGES / f"{names[0]}.md").write_text(page)
    return 0


sys.exit(main())
