"""Write a file whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from damcalc.errors import OutputError


def check_output(path: Path, suffixes: Sequence[str], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any long work, an output of the wrong kind, in no folder, or that is also an input."""
    if path.suffix.lower() not in suffixes:
        raise OutputError(f"{path}: the output's name must end in {' or '.join(suffixes)}.")
    with _writing(path):
        if path.is_dir():
            raise OutputError(f"{path} is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise OutputError(
                f"{path}: the folder {path.parent} does not exist. Create it, or choose another."
            )
    for source in filter(None, inputs):
        with suppress(OSError):  # one of the two does not exist
            if path.samefile(source):
                raise OutputError(f"{path} is also an input, and would be lost. Give -o another name.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which takes its place only if the block ends well."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".damcalc-{uuid.uuid4().hex[:12]}.tmp")
    try:
        with _writing(path):
            # A rename asks only for leave to write in the folder.
            if target.exists() and not os.access(target, os.W_OK):
                raise PermissionError
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())  # or a power cut could leave the new name on an empty file
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise OutputError(
            f"{path} cannot be written: it is open in Excel or another program, or it is read-only. "
            "Close it, or choose another name."
        ) from error
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror or error}.") from error
