"""The EPRI seismic margin method: safety factors, HCLPF and confidence curves."""
