"""Measuring a core with Yosys and nextpnr."""
