"""Small ShakeMaps and dams for the tests of scenario."""

import pandas as pd

LONGITUDES, LATITUDES = (-124.0, -123.5, -123.0), (49.5, 49.0, 48.5)


def surface(longitude, latitude):
    """PGA in g. It is bilinear, so interpolation must give it exactly."""
    x, y = longitude + 124, latitude - 48.5
    return 0.05 + 0.3 * x + 0.2 * y + 0.4 * x * y


def grid_xml(
    pga=surface, longitudes=LONGITUDES, latitudes=LATITUDES, fields=("LON", "LAT", "PGA", "MMI"), unit="pctg"
):
    factor = 1 if unit == "g" else 100
    nodes = [
        {"LON": x, "LAT": y, "PGA": round(factor * pga(x, y), 10), "MMI": 6}
        for y in latitudes
        for x in longitudes
    ]
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" shakemap_version="3">',
            '<event magnitude="7.0" event_description="Test strait"/>',
            f'<grid_specification nlon="{len(longitudes)}" nlat="{len(latitudes)}"/>',
            *(
                f'<grid_field index="{index}" name="{name}" units="{unit if name == "PGA" else "dd"}"/>'
                for index, name in enumerate(fields, 1)
            ),
            "<grid_data>",
            *(" ".join(str(node[name]) for name in fields) for node in nodes),
            "</grid_data>",
            "</shakemap_grid>",
        ]
    )


def write_grid(folder, text=None):
    (folder / "grid.xml").write_text(text or grid_xml(), encoding="utf-8")
    return folder / "grid.xml"


DAMS = pd.DataFrame(
    [
        ("007", "=1+1", "earth", 1930, 49.3, -123.2),
        ("A2", "@twin <&>", "earth", 1930, 49.3, -123.2),
        ("A3", "Far", "earth", 1900, 54.0, -128.0),
        ("A4", "Undated", "concrete", None, 48.7, -123.9),
        ("A5", "Timber", "timber crib", 1950, 48.6, -123.6),
        ("A6", "Corner", "concrete", 1880, 49.5, -123.0),
        ("A7", "Lost", "earth", 1970, None, None),
        ("A8", "Steel", "steel", 1950, 49.4, -123.1),
        ("A9", "New", "rockfill", 2015, 48.5, -124.0),
    ],
    columns=["id", "name", "type", "year", "latitude", "longitude"],
).assign(region="west", owner="Hydro")
