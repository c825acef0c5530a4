"""Checking a core's Verilog: by cocotb, by a native harness, by lint and by proof."""
