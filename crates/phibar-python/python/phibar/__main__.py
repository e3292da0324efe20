"""Converts a COPASI or Antimony file to SBML, which the `phibar` command reads."""

import argparse
import sys
from pathlib import Path

from . import _converters, _native


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m phibar", description=__doc__)
    parser.add_argument("source", type=Path, help="a COPASI or Antimony file")
    parser.add_argument("target", type=Path, help="the SBML file to write, which must be new")
    arguments = parser.parse_args()
    source, target = arguments.source, arguments.target
    if target.exists():
        sys.exit(f"error: {target}: it exists already; choose another name, or remove it")
    try:
        convert = _converters.reader_of(source) or _converters.from_antimony_file
        _native.write_file(target, convert(source).encode())
    except _native.Error as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
