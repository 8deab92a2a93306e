"""damcalc templates"""

from pathlib import Path
from typing import Annotated

import typer

from damcalc.cli import terminal
from damcalc.errors import OutputError
from damcalc.writers.atomic import check_output, replacing


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to write them. It is made if need be.")
    ],
    force: Annotated[
        bool, typer.Option("--force", help="Replace templates that are there and differ, even edited ones.")
    ] = False,
) -> None:
    """Write the ready-made workbooks: the papers' tables, the factor sheet, a blank ranking and more."""
    from damcalc.workbooks.content import differences
    from damcalc.workbooks.kit import to_bytes
    from damcalc.workbooks.templates import TEMPLATES

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise OutputError(f"The folder {folder} cannot be made: {reason}. Choose another.") from error
    paths = [folder / template.file_name for template in TEMPLATES]
    for path in paths:
        check_output(path, (".xlsx",))

    contents = {}
    with terminal.progress("Building the templates", len(paths)) as advance:
        for template, path in zip(TEMPLATES, paths, strict=True):
            content = to_bytes(template.book())
            if not path.exists() or differences(path, content):
                contents[path] = content
            advance(1)
    # Templates are made to be typed in, so one that differs may hold somebody's work.
    if not force and (taken := [path.name for path in contents if path.exists()]):
        raise OutputError(
            f"Nothing was written: {folder} has other versions of {', '.join(taken)}, perhaps edited. "
            "Choose another folder, or add --force to replace them."
        )
    for path, content in contents.items():
        with replacing(path) as temporary:
            temporary.write_bytes(content)
    rows = [
        (template.file_name, "written" if path in contents else "up to date", template.purpose)
        for template, path in zip(TEMPLATES, paths, strict=True)
    ]
    terminal.table(("File", "State", "What it is"), rows, "lll", f"Templates in {folder}")
