// Sends four tagged messages through examples/litex_link.py, and prints each beat that comes out.
// On the wire, a frame has 6 beats of 2 bytes. In frame f, the first f beats have a byte spoiled.
`timescale 1ns / 1ps
module bench;
  reg clk = 0, rst = 1;
  always #5 clk = !clk;

  integer sent = 0, carried = 0;
  wire valid = !rst && sent < 16;
  wire ready, out_valid, out_last;
  wire [3:0] out_id;
  wire [15:0] out, status;

  link link (
      .clk(clk), .rst(rst), .upset(carried % 6 < carried / 6 ? 16'h5a00 : 16'h0),
      .s_axis_tvalid(valid), .s_axis_tready(ready), .s_axis_tdata(16'h1111 * sent[15:0]), .s_axis_tkeep(2'b11),
      .s_axis_tlast(sent % 4 == 3), .s_axis_tid(4'd9 + sent[5:2]), .s_axis_tdest(1'b0), .s_axis_tuser(1'b0),
      .m_axis_tvalid(out_valid), .m_axis_tready(1'b1), .m_axis_tdata(out), .m_axis_tlast(out_last),
      .m_axis_tid(out_id), .m_axis_tuser(status));

  always @(posedge clk) begin
    if (valid && ready) sent <= sent + 1;
    if (!rst && link.fec_decoder.s_axis_tvalid && link.fec_decoder.s_axis_tready) carried <= carried + 1;
    if (!rst && out_valid) $display("beat %0d %0d %0d", out_id, out, out_last ? status : 0);
  end

  initial begin
    #22 rst = 0;
    #5000 $finish;
  end
endmodule
