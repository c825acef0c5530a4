"""A core's datasheet: one HTML file, made from core.json and the results that belong to its Verilog."""
