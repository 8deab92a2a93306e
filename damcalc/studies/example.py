"""The twelve dams that the papers of Lin and Adams rank."""

import pandas as pd

from damcalc.screening.published import PAPER_DAMS


def paper_dams() -> pd.DataFrame:
    """An inventory with the two hazard figures that the papers print for each dam, and their results."""
    return pd.DataFrame(
        {
            "Name": dam.name,
            "Province": dam.province,
            "Year": dam.year,
            "Structure type": dam.structure,
            "Standard probability": dam.standard_probability,
            "PGA 2% in 50 yr (g)": dam.pga_2_in_50_g,
            "Printed score (2007)": dam.score,
            "Printed rank (2007)": dam.rank_2007,
            "Printed rank (2008)": dam.rank_2008,
        }
        for dam in PAPER_DAMS
    )
