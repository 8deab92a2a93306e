"""Dam inventories, as registers publish them and owners keep them."""

from damcalc.readers.inventory.reader import Need, read_inventory

__all__ = ["Need", "read_inventory"]
