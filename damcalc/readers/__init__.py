"""Files and cell ranges in, engine types out."""
