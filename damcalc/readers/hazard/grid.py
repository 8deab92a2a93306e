"""Natural Resources Canada's 2015 grid: title lines, then latitude, longitude and PGA between spaces."""

import re

from damcalc.errors import InputError
from damcalc.readers.hazard.headers import plain

_NODE = re.compile(r"\s*-?\d{1,3}\.\d+[ \t]+-?\d{1,3}\.\d+(?:[ \t]+[-+.\deE]+)+\s*")
_PROBABILITY = re.compile(r"(?<![\d.(])0?\.0\d+(?![\d.]| ?s)")
_MOST_TITLE_LINES = 15


def grid_as_csv(text: str, label: str) -> str | None:
    """The same nodes on the same lines, under a title and a header. None if the text is not laid out so."""
    if "\n" not in text[:8000]:
        text = text.replace("\r", "\n")
    head = text[:8000].split("\n")[: _MOST_TITLE_LINES + 1]
    start = next((at for at, line in enumerate(head) if _NODE.fullmatch(line)), None)
    if start is None:
        return None
    first = head[start].split()
    listed = max((_PROBABILITY.findall(line) for line in head[:start]), key=len, default=[])
    tabbed = " " not in head[start].strip()
    if tabbed and (len(listed) < 2 or head[start - 1].count("\t") >= head[start].count("\t")):
        return None  # a table with a header over every column
    if (
        any("pga" in plain(line) and len(line.split()) == len(first) for line in head[:start])
        and len(listed) < 2
    ):
        return None  # an ordinary header
    if not 2 <= len(listed) <= len(first) - 2 <= len(listed) + 1:
        raise InputError(
            f"{label}, line {start + 1}: the lines above give no probability for some of these columns. "
            'Add a line of their annual probabilities, such as "Latitude Longitude 0.0021 0.001 0.000404".'
        )
    axes = ["Latitude", "Longitude"] if float(first[0]) > float(first[1]) else ["Longitude", "Latitude"]
    header = [*axes, *listed, "Node"][: len(first)]
    title = " ".join([*map(str.strip, head[:start]), "(annual probability)"]).replace('"', "'")
    above = f'"{title}"' + "\n" * max(start - 1, 1) + ",".join(header)
    nodes = text.split("\n", start)[-1]
    return above + "\n" + re.sub(r"[ \t]+", ",", re.sub(r"(?m)^[ \t]+|[ \t\r]+$", "", nodes))
