"""The one file that tells the add-in which Python to start, and the folder that Excel loads it from."""

import locale
import os
from collections.abc import Mapping
from pathlib import Path

from damcalc.errors import DamcalcError
from damcalc.writers.atomic import replacing

IN_PROFILE = (".damcalc", "damcalc.conf")
INTERPRETER, DLL_FOLDER = "INTERPRETER_WIN", "DLL_FOLDER"


def settings_path() -> Path:
    return _folder("USERPROFILE").joinpath(*IN_PROFILE)


def startup_folder() -> Path:
    """Excel opens every file in this folder when it starts, and by default trusts their macros."""
    return _folder("APPDATA") / "Microsoft" / "Excel" / "XLSTART"


def _folder(variable: str) -> Path:
    if not os.environ.get(variable):
        raise DamcalcError(f"%{variable}% is not set. Run this in a terminal of the account that uses Excel.")
    return Path(os.environ[variable])


def encoding() -> str:
    """VBA reads files, and the DLL starts Python, in Windows' code page for programs without Unicode."""
    return locale.getencoding()


def write(values: Mapping[str, str]) -> None:
    lines = "".join(f'"{key}","{value}"\r\n' for key, value in values.items())
    with replacing(settings_path()) as temporary:
        temporary.write_bytes(lines.encode(encoding()))


def read() -> dict[str, str]:
    """The recorded paths, as the add-in sees them: quoted, and the first of each."""
    lines = settings_path().read_text(encoding(), errors="replace").splitlines()
    parts = [line.split('"') for line in reversed(lines)]
    return {line[1]: line[3] for line in parts if len(line) >= 5}
