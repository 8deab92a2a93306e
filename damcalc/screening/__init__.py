"""The screening method of Lin and Adams (2007, 2008): tables, fragility, scores and order."""
