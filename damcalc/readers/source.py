"""Where a table came from, as an audit workbook records it."""

from typing import NamedTuple


class Source(NamedTuple):
    name: str
    """The file's name, without its folder."""
    sha256: str
    """Of the file's bytes; empty for a table that came from memory."""
