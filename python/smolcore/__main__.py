"""`python -m smolcore`: where the C++ library that comes with this package lies."""

import argparse
from pathlib import Path

from smolcore import _core


def main() -> None:
    """Print the folder that was asked for."""
    # In an editable install the library lies beside the extension, not beside this file.
    prefix = Path(_core.__file__).resolve().parent
    folders = {
        "--cmake-dir": (prefix / "lib" / "cmake" / "smolcore", "the value for smolcore_DIR"),
        "--include-dir": (prefix / "include", "the folder for the compiler's -I"),
        "--lib-dir": (prefix / "lib", "the folder of libsmolcore, for the linker's -L"),
    }
    parser = argparse.ArgumentParser(
        prog="python -m smolcore", description="Locate smolcore's C++, C and Fortran library."
    )
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--version", action="version", version=_core.__version__)
    for option, (folder, meaning) in folders.items():
        choice.add_argument(
            option, dest="folder", action="store_const", const=folder, help=f"print {meaning}"
        )
    folder = parser.parse_args().folder
    if not folder.is_dir():
        parser.exit(1, f"{folder} is missing: install smolcore with pip to get the library\n")
    print(folder)


if __name__ == "__main__":
    main()
