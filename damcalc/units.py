"""Units of acceleration. The engine works in g."""

G_CM_S2 = 980.665
G_M_S2 = 9.80665

#: What one of each unit is, in g.
IN_G = {"g": 1.0, "%g": 0.01, "cm/s2": 1 / G_CM_S2, "m/s2": 1 / G_M_S2}
