# A RAM with SECDED, error injection and a scrubber, in plain Verilog.
# It needs the environment that hwgen is installed in.
#
#   make     generate the encoder and the decoder, and run the self-checking bench

CORE := build/ecc/rtl/ecc_encoder.v build/ecc/rtl/ecc_decoder.v

.PHONY: sim clean
.DELETE_ON_ERROR:

sim: build/ecc/core.json
	tools="$$(hwgen tools icarus --path)" && PATH="$$tools:$$PATH" && \
	  iverilog -g2005 -o build/ecc_ram.vvp ecc_ram_tb.v ecc_ram.v $(CORE) && \
	  vvp -N build/ecc_ram.vvp

build/ecc/core.json: ecc.toml
	hwgen generate $< --out build/ecc
	touch $@

clean:
	rm -rf build
