"""Core folders around Verilog whose size is known beforehand."""

import json

from hwgen.flow.folder.core import Core

PORTS = """
module probe(input clk, rst, s_axis_tvalid, s_axis_tlast, m_axis_tready, input [{top}:0] s_axis_tdata,
             output s_axis_tready, m_axis_tvalid, m_axis_tlast, frame_error, output [{top}:0] m_axis_tdata);
  assign {{s_axis_tready, m_axis_tvalid, m_axis_tlast, frame_error}} = 0;
  {body}
endmodule
"""
MEMORY = """
  reg [15:0] words [0:{depth}-1];
  reg [15:0] read;
  always @(posedge clk) if (s_axis_tvalid) words[s_axis_tdata[39:16]] <= s_axis_tdata;
    else read <= words[s_axis_tdata[39:16]];
  assign m_axis_tdata = read;
"""


def probe(folder, bits, body, **frames):
    """A core folder whose encoder has this body."""
    (folder / "probe.v").write_text(PORTS.format(top=bits - 1, body=body))
    part = {"top": "probe", "files": ["probe.v"], "width": bits, "first_lane": "low"}
    part |= {"cycles_per_word": 4, "latency": 1} | ({"framing": "tlast", "least_cycles": 1} if frames else {})
    code = {"n": 1000, "k": 100, "d": 3, "symbol_bits": 1} | frames
    manifest = {"format": 1, "code": code, "spec": {}, "decoder": part, "encoder": part}
    (folder / "core.json").write_text(json.dumps(manifest))
    return Core.open(folder)
