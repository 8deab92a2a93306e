"""Give each dam the hazard of a site: the one with its id or name, or else the nearest."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from damcalc.arrays import Floats, Ints, Mask, Texts
from damcalc.hazard.nearest import distance_km, nearest_site
from damcalc.notes import Notes
from damcalc.readers import geography
from damcalc.readers.cells import fold, is_blank
from damcalc.readers.hazard import HazardSites
from damcalc.readers.hazard.long_form import number_sites
from damcalc.readers.inventory.places import Location

_SAME_PLACE_KM = 5.0


class Dams(NamedTuple):
    id: Texts
    name: Texts
    wanted_site: Texts
    """The site that the user's own column names."""
    province: Texts
    province_side: Texts
    location: Location


class Joined(NamedTuple):
    site: Ints
    """The position among the sites, or −1."""
    label: Texts
    distance_km: Floats
    remark: str


def join_sites(dams: Dams, rows: Mask, sites: HazardSites, max_km: float, notes: Notes) -> Joined:
    """Join the dams of `rows`, and block those that get no usable site."""
    join = _Join(dams, sites, max_km, notes, rows.copy())
    join.by_choice()
    join.by_key("id", dams.id, sites.id)
    join.by_key("name", dams.name, sites.name)
    join.by_distance()
    join.block_the_rest()

    site, found = join.site, join.site >= 0
    label = np.full(len(site), "", dtype=object)
    label[found] = site_labels(sites, site[found])
    fault, note = sites.fault[site], sites.note[site]
    faulty = found & (fault != "")
    empty = found & ~faulty & ~sites.hazard.given[site]
    noted = found & ~faulty & ~empty & (note != "")
    notes.block(
        faulty, "the hazard site has a faulty cell", "at hazard site " + label[faulty] + ", " + fault[faulty]
    )
    because = np.where(note[empty] == "", "", ": " + note[empty])
    notes.block(
        empty, "the hazard site has no values", "hazard site " + label[empty] + " has no values" + because
    )
    notes.assume(noted, "a note on the hazard site", "hazard site: " + note[noted])
    counts = ", ".join(f"{count:,} {how}" for how, count in join.counts.items() if count)
    return Joined(site, label, join.distance(site), f"dams joined to {sites.label}: {counts or 'none'}")


def site_labels(sites: HazardSites, chosen: Ints) -> Texts:
    """A site's name, or else its coordinates. Where chosen sites share a name, each is told apart."""
    used, member = np.unique(chosen, return_inverse=True)
    labels = sites.name[used]
    unclear = (labels == "") | pd.Series(labels).duplicated(keep=False).to_numpy()
    at = used[unclear]
    labels[unclear] = [
        _label(*parts)
        for parts in zip(
            sites.name[at],
            sites.id[at],
            sites.latitude[at].tolist(),
            sites.longitude[at].tolist(),
            at,
            strict=True,
        )
    ]
    return labels[member]


def _label(name: str, identifier: str, latitude: float, longitude: float, position: int) -> str:
    place = (
        f"{latitude:.8g}, {longitude:.8g}" if latitude == latitude else identifier or f"site {position + 1}"
    )
    return f"{name} ({place})" if name else place


def _numbered(mine: Texts, theirs: Texts) -> tuple[Ints, Ints]:
    """Number the texts so that those which read alike share a number. A blank gets −1."""
    member, texts = pd.factorize(np.concatenate([mine, theirs]))
    keys = [
        None if is_blank(key := fold(text)) else key.lstrip("0") if key.isdigit() else key for text in texts
    ]
    numbers = pd.factorize(np.array(keys, dtype=object))[0][member]
    return numbers[: len(mine)], numbers[len(mine) :]


@dataclass
class _Join:
    dams: Dams
    sites: HazardSites
    max_km: float
    notes: Notes
    open: Mask
    """The dams that have neither a site nor a reason yet."""
    counts: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.site = np.full(len(self.open), -1, dtype=np.intp)
        self.doubt = np.full(len(self.open), "", dtype=object)

    def distance(self, site: Ints) -> Floats:
        here, sites = self.dams.location, self.sites
        km = distance_km(here.latitude, here.longitude, sites.latitude[site], sites.longitude[site])
        return np.where(site >= 0, km, np.nan)

    def take(self, rows: Mask, site: Ints, how: str) -> None:
        self.site[rows] = site[rows]
        self.open &= ~rows
        self.counts[how] = self.counts.get(how, 0) + int(rows.sum())

    def by_choice(self) -> None:
        """The user's own choice holds at any distance."""
        wanted = self.dams.wanted_site
        for theirs in (self.sites.name, self.sites.id):
            site, _ = self.match(wanted, theirs)
            self.notes.assume(
                self.distance(site) > self.max_km, f"the site named is over {self.max_km:g} km away"
            )
            self.take(site >= 0, site, "by the site that they name")
        lost = self.open & (wanted != "")
        self.doubt[lost] = 'no single site is called "' + wanted[lost] + '"'

    def by_key(self, what: str, mine: Texts, theirs: Texts) -> None:
        site, several = self.match(mine, theirs)
        km, matched = self.distance(site), site >= 0
        far = km > self.max_km
        if what == "id" and far.sum() > max((km <= self.max_km).sum(), 1):
            return  # two tables that merely number their rows
        unchecked = matched & np.isnan(km) & (what == "name")
        far |= unchecked & self.in_other_province(site)
        self.doubt[far] = f"the hazard site with its {what} is another place, far off"
        self.doubt[several] = f"several hazard sites have its {what}"
        self.notes.assume(
            unchecked & ~far & ~np.isnan(self.sites.latitude[site]),
            "joined to its hazard site by name alone: check that it is the same place",
        )
        astray = matched & np.isnan(km) & (what == "id") & self.in_other_province(site)
        self.notes.assume(astray, "the hazard site with its id lies in another province or region")
        self.note_nearer_sites(np.where(far, np.nan, km), what)
        self.take(matched & ~far, site, f"by {what}")

    def note_nearer_sites(self, km: Floats, what: str) -> None:
        """In a fine grid, two tables that merely number their rows match within any limit of distance."""
        here, sites = self.dams.location, self.sites
        latitude = np.where(km > _SAME_PLACE_KM, here.latitude, np.nan)
        nearest = nearest_site(latitude, here.longitude, sites.latitude, sites.longitude)[1]
        self.notes.assume(
            km - nearest > _SAME_PLACE_KM, f"joined by {what}, though another hazard site is nearer"
        )

    def in_other_province(self, site: Ints) -> Mask:
        mine, theirs = self.dams.province, self.sites.province[site]
        latitude, longitude = self.sites.latitude[site], self.sites.longitude[site]
        other_side = self.dams.province_side == np.where(
            geography.is_west(latitude, longitude), "east", "west"
        )
        return np.where(theirs == "", other_side & ~np.isnan(latitude), (mine != "") & (mine != theirs))

    def match(self, mine: Texts, theirs: Texts) -> tuple[Ints, Mask]:
        """The site with each open dam's key, and the dams whose key several sites share beyond telling."""
        site = np.full(len(mine), -1, dtype=np.intp)
        if not (self.open & (mine != "")).any() or (theirs == "").all():
            return site, site >= 0
        key, site_key = _numbered(np.where(self.open, mine, ""), theirs)
        site, several = self.only_site(key, site_key)
        if several.any():
            here, there = self.dams.location, self.sites
            latitude = np.where(several, here.latitude, np.nan)
            nearest = nearest_site(
                latitude, here.longitude, there.latitude, there.longitude, (key, site_key)
            )[0]
            province, site_province = _numbered(self.dams.province, there.province)
            width = max(province.max(), site_province.max()) + 1
            local = self.only_site(
                np.where(several & (province >= 0), key * width + province, -1),
                np.where((site_key >= 0) & (site_province >= 0), site_key * width + site_province, -1),
            )[0]
            site = np.where(several, np.where(nearest >= 0, nearest, local), site)
        return site, several & (site < 0)

    def only_site(self, key: Ints, site_key: Ints) -> tuple[Ints, Mask]:
        """The site that alone has each key, and the keys that several have. Sites of equal hazard are one."""
        keyed = np.flatnonzero(site_key >= 0)
        if len(np.unique(site_key[keyed])) < len(keyed):
            keyed = self.distinct(keyed, site_key[keyed])
        size = max(key.max(), site_key.max()) + 2  # the spare last entry serves the key −1
        count, position = np.bincount(site_key[keyed], minlength=size), np.zeros(size, dtype=np.intp)
        position[site_key[keyed]] = keyed
        return np.where(count[key] == 1, position[key], -1), count[key] > 1

    def by_distance(self) -> None:
        here, sites, notes = self.dams.location, self.sites, self.notes
        latitude = np.where(self.open, here.latitude, np.nan)
        site, km = nearest_site(latitude, here.longitude, sites.latitude, sites.longitude)
        has_values = sites.hazard.given | (sites.fault != "")
        if (empty := (site >= 0) & ~has_values[site]).any():
            with_values = np.where(has_values, sites.latitude, np.nan)
            other, other_km = nearest_site(
                np.where(empty, latitude, np.nan), here.longitude, with_values, sites.longitude
            )
            better = other_km <= self.max_km
            site[better], km[better] = other[better], other_km[better]
            notes.assume(better, "the nearest hazard site has no values: the next one taken")
        near, far = km <= self.max_km, km > self.max_km
        doubted = near & (self.doubt != "")
        notes.assume(
            doubted, "id or name left aside: nearest site taken", self.doubt[doubted] + ": nearest site taken"
        )
        notes.assume(
            near & self.has_unlike_twin()[site], "several hazard sites in that place differ: the first taken"
        )
        self.take(near, site, "to the nearest site")

        within = f"no hazard site within {self.max_km:g} km"
        distances = np.array([f"{value:,.1f}" for value in km[far].tolist()], dtype=object)
        text = f"{within}: the nearest, " + site_labels(sites, site[far]) + ", is " + distances + " km away"
        notes.block(far, f"{within} (--max-distance widens it)", text)
        self.open &= ~far

    def has_unlike_twin(self) -> Mask:
        """The sites that share their coordinates with a site of other hazard."""
        sites = self.sites
        place = number_sites(sites.latitude, sites.longitude)
        shared = np.flatnonzero((np.bincount(place)[place] > 1) & sites.hazard.given)
        return np.bincount(place[self.distinct(shared)], minlength=len(place))[place] > 1

    def distinct(self, chosen: Ints, *keys: Ints) -> Ints:
        """Of the chosen sites, the first of each set that agrees in place, in hazard and in `keys`."""
        hazard = self.sites.hazard[chosen]
        figures = [hazard.pga, hazard.probability, hazard.k1, hazard.k2, hazard.standard_probability]
        place = [self.sites.latitude[chosen], self.sites.longitude[chosen]]
        return chosen[~pd.DataFrame(np.column_stack([*keys, *figures, *place])).duplicated().to_numpy()]

    def block_the_rest(self) -> None:
        rows, fault = self.open, self.dams.location.fault
        lack = (
            "the dam has no coordinates"
            if np.isfinite(self.sites.latitude).any()
            else "the sites have no coordinates"
        )
        doubt = np.where(self.doubt[rows] == "", "none has its id or name", self.doubt[rows])
        text = "no hazard site: " + doubt + ", and " + np.where(fault[rows] == "", lack, fault[rows])
        self.notes.block(rows, "no hazard site: no id, name or coordinates to join by", text)
