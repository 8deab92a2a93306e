"""A table of the PGA that each dam felt, joined to an inventory by id or name."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from damcalc.arrays import Floats
from damcalc.notes import Notes
from damcalc.readers.cells import fold
from damcalc.readers.columns import Columns
from damcalc.readers.dams import Inventory
from damcalc.readers.hazard.headers import read_pga_header, read_unit
from damcalc.readers.hazard.in_row import read_shaking
from damcalc.readers.hazard.values import Unit
from damcalc.readers.roles import roles_of
from damcalc.readers.source import Source
from damcalc.readers.tables import read_table

_NAMES_SHOWN = 5


class DamShaking(NamedTuple):
    pga: Floats
    """In g, for each dam of the inventory."""
    source: Source
    remarks: tuple[str, ...]


def read_dam_shaking(
    source: Any, dams: Inventory, notes: Notes, units: str | None, header: str | None
) -> DamShaking:
    """`header` names the PGA column. A dam that gets no PGA is blocked in `notes`."""
    table = read_table(
        source, recognise=lambda text: bool(roles_of(text) or read_pga_header(text) or text == header)
    )
    columns = Columns(table, table.headers)
    columns.choose({"pga": header} if header else {})
    columns.refuse_misshapen_rows()
    pga = read_shaking(columns, Unit("--units", read_unit("--units", units)))
    if pga is None:
        raise columns.error(
            "it is no ShakeMap, and no column holds the PGA of one earthquake. "
            f'Name one with --column pga="HEADER". {columns.listing()}'
        )
    for role, own in (("id", dams.id), ("name", dams.name)):
        labels = columns.texts(columns.find(role, decisive=False))
        keys, wanted = pd.Index(map(fold, labels)), pd.Index(map(fold, own))
        if (matched := keys.isin(wanted) & (keys != "")).any():
            break
    else:
        raise columns.error(f"none of its rows has the id or the name of a dam. {columns.listing()}")

    texts = {"fault": columns.notes.only(blocks=True), "note": columns.notes.only(blocks=False)}
    rows = pd.DataFrame({"pga": pga, **texts}, keys)[matched].replace("", None).groupby(level=0)
    found = rows.first().assign(pga=rows["pga"].max(), count=rows["pga"].nunique()).reindex(wanted)
    fault, note = (found[key].fillna("").to_numpy(dtype=object) for key in ("fault", "note"))
    value, several = found["pga"].to_numpy(dtype=float), (found["count"] > 1).to_numpy()
    notes.block(fault != "", "its PGA cannot be used", fault[fault != ""])
    notes.block(np.isnan(value) & (fault == ""), f"no PGA for this {role} in the table of shaking")
    notes.assume(several, f"several PGA values for this {role}: the highest taken")
    notes.assume(note != "", "a note on its PGA", note[note != ""])
    notes.assume(
        ~np.isnan(value) & wanted.duplicated(keep=False), f"dams that share this {role} get the same PGA"
    )

    columns.remark(f'PGA taken from "{columns.taken["pga"]}", and joined to the dams by {role}')
    if unused := labels[~matched].tolist():
        shown = ", ".join(f'"{label}"' for label in unused[:_NAMES_SHOWN])
        more = ", ..." if unused[_NAMES_SHOWN:] else ""
        columns.remark(f"{len(unused):,} of its rows match no dam: {shown}{more}")
    return DamShaking(np.where(fault == "", value, np.nan), table.source, (*table.remarks, *columns.remarks))
