"""Writes THIRD-PARTY-NOTICES.txt: the licences of the crates and fonts that the extension holds.

Usage: python notices.py [--check WHEEL]. With --check it writes nothing, and fails unless that wheel
carries the notices of today's dependencies.
"""

import json
import re
import subprocess
import sys
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
FILE = FOLDER / "THIRD-PARTY-NOTICES.txt"
HEADING = """\
The extension module of switchq holds the Rust crates below, on one platform or another, and the
DejaVu fonts. Where a crate offers a choice of licences, the MIT licence is taken. It also holds parts
of Rust's standard library, copyright the Rust Project Contributors, under the same MIT licence.

notices.py writes this file.
"""
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--features", "python"]
    return subprocess.run(command, cwd=FOLDER, stdout=subprocess.PIPE, check=True).stdout.decode()


def linked_crates() -> list[dict[str, Any]]:
    """The metadata of other people's crates in the extension. Macros and build tools are not in it."""
    tree = cargo("tree", "--target=all", "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(cargo("metadata", "--format-version=1"))["packages"]
    return [c for c in crates if c["source"] and (c["name"], f"v{c['version']}") in linked]


def texts(crate: dict[str, Any]) -> list[str]:
    root, licence = Path(crate["manifest_path"]).parent, crate["license"]
    files = sorted(path for path in root.iterdir() if path.is_file() and NOTICE.match(path.name))
    mit = [path for path in files if "MIT" in path.name.upper()]
    if mit and " AND " not in licence:
        files = mit
    # Data that a crate embeds, such as fonts, has a licence of its own.
    files += sorted(path for path in root.glob("assets/**/*") if NOTICE.match(path.name))
    if not files:
        authors = ", ".join(re.sub(r" *<.*>", "", author) for author in crate["authors"])
        return [f"By {authors or 'its authors'}, under {licence}. It ships no text of its own."]
    lines = (path.read_text(encoding="utf-8").strip().splitlines() for path in files)
    return ["\n".join(line.rstrip() for line in each) for each in lines]


def notices() -> str:
    """Each text once, under the crates that have it. Versions are left out, since they change often."""
    holders = defaultdict(set)
    for crate in linked_crates():
        for text in texts(crate):
            holders[text].add(f"{crate['name']} ({crate['license']})")
    sections = sorted(("\n".join(sorted(names)), text) for text, names in holders.items())
    return HEADING + "".join(f"\n{'=' * 80}\n{names}\n\n{text}\n" for names, text in sections)


def main(arguments: list[str]) -> None:
    if not arguments:
        FILE.write_text(notices(), encoding="utf-8", newline="\n")
        return
    with zipfile.ZipFile(arguments[-1]) as wheel:
        carried = [wheel.read(name).decode() for name in wheel.namelist() if FILE.name in name]
    if carried != [notices()]:
        sys.exit(f"the wheel's {FILE.name} is missing or stale: run `python {Path(__file__)}`")


if __name__ == "__main__":
    main(sys.argv[1:])
