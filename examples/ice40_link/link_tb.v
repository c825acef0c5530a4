// Runs the link for about 100 words, and reads its lamps.
`timescale 1ns / 1ps
module link_tb;
  parameter ERRORS = 3;

  reg clk = 0;
  always #1 clk = !clk;

  wire corrected, failed, wrong;
  link #(.ERRORS(ERRORS)) link (.clk(clk), .corrected(corrected), .failed(failed), .wrong(wrong));

  initial begin
    repeat (3200) @(posedge clk);
    $display("corrected=%b failed=%b wrong=%b", corrected, failed, wrong);
    if ({corrected, failed, wrong} !== 3'b100) begin
      $display("FAIL");
      $stop;  // `vvp -N` makes this an exit status of 1
    end
    $display("PASS");
    $finish;
  end
endmodule
