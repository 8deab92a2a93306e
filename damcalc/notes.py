"""Remarks on the rows of a table: what was assumed for each, and why some have no result."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from damcalc.arrays import Ints, Mask, Texts

Wording = str | Sequence[str] | Texts | NDArray[np.str_]


@dataclass(frozen=True)
class Remark:
    """One kind of note. `topic` is the same for all its rows; `text` may differ by row."""

    rows: Ints
    topic: str
    text: str | Texts
    blocks: bool


@dataclass
class Notes:
    """The remarks on a table of `size` rows. Texts are clauses, with no full stop.

    >>> notes = Notes(3)
    >>> notes.assume(np.array([True, True, False]), "year unknown: 1950 assumed")
    >>> notes.block(np.array([False, True, False]), "type not covered", ['type "steel" is not covered'])
    >>> notes.joined().tolist()
    ['year unknown: 1950 assumed', 'not ranked: type "steel" is not covered; year unknown: 1950 assumed', '']
    """

    size: int
    remarks: list[Remark] = field(default_factory=list)

    def assume(self, where: Mask, topic: str, text: Wording | None = None) -> None:
        """Note an assumption. `text` is one string, or one for each True in `where`; by default the topic."""
        self._add(where, topic, text, blocks=False)

    def block(self, where: Mask, topic: str, text: Wording | None = None) -> None:
        """Give the reason that these rows have no result."""
        self._add(where, topic, text, blocks=True)

    def _add(self, where: Mask, topic: str, text: Wording | None, blocks: bool) -> None:
        rows, text = np.flatnonzero(where), topic if text is None else text
        if isinstance(text, str):  # as when each of a row's columns gives the same cause
            for earlier in self.remarks:
                if isinstance(earlier.text, str) and (earlier.text, earlier.blocks) == (text, blocks):
                    rows = np.setdiff1d(rows, earlier.rows, assume_unique=True)
        if rows.size:
            stored = text if isinstance(text, str) else np.asarray(text, dtype=object)
            self.remarks.append(Remark(rows, topic, stored, blocks))

    def copy(self) -> "Notes":
        return Notes(self.size, list(self.remarks))

    def only(self, *, blocks: bool) -> Texts:
        """One text for each row, of the reasons alone or of the assumptions alone."""
        chosen = [replace(remark, blocks=False) for remark in self.remarks if remark.blocks == blocks]
        return Notes(self.size, chosen).joined()

    @property
    def blocked(self) -> Mask:
        mask = np.zeros(self.size, dtype=bool)
        for remark in self.remarks:
            if remark.blocks:
                mask[remark.rows] = True
        return mask

    def joined(self, refusal: str = "not ranked") -> Texts:
        """One text for each row: the reasons first, after `refusal`, then the assumptions."""
        joined = np.full(self.size, "", dtype=object)
        started = np.zeros(self.size, dtype=bool)
        for remark in sorted(self.remarks, key=lambda remark: not remark.blocks):
            rows = remark.rows
            leads = np.array([f"{refusal}: " if remark.blocks else "", "; "], dtype=object)
            joined[rows] += leads[started[rows].astype(np.intp)] + remark.text
            started[rows] = True
        return joined

    def counts(self, *, blocks: bool) -> list[tuple[str, int]]:
        """The number of rows under each topic, the commonest first."""
        rows: defaultdict[str, Mask] = defaultdict(lambda: np.zeros(self.size, dtype=bool))
        for remark in self.remarks:
            if remark.blocks == blocks:
                rows[remark.topic][remark.rows] = True
        return Counter({topic: int(mask.sum()) for topic, mask in rows.items()}).most_common()
