// A link that tests itself: pseudo-random bits go through the encoder, a noisy channel and the
// decoder, and are compared with a second copy of the same sequence.
`timescale 1ns / 1ps
module link #(
    parameter ERRORS = 3  // the most bits that the channel flips in a word; the code corrects 3
) (
    input  wire clk,
    output reg  corrected = 0,  // some word was corrected
    output reg  failed = 0,     // the decoder gave some word up
    output reg  wrong = 0       // some bit came out wrong
);
  localparam K = 16;

  // An iCE40's block RAM is not ready in the first clocks after configuration.
  reg [6:0] boot = 0;
  wire rst = !boot[6];
  always @(posedge clk) if (rst) boot <= boot + 1'b1;

  wire message, message_ready, expected, dice;
  wire word, word_valid, word_ready, word_last;
  wire out, out_valid, out_last;
  wire [15:0] status;

  reg [3:0] sent;
  always @(posedge clk) sent <= rst ? 4'd0 : sent + message_ready;
  prbs source (.clk(clk), .rst(rst), .step(message_ready), .value(message));

  fec_encoder encoder (
      .clk(clk), .rst(rst), .frame_error(),
      .s_axis_tdata(message), .s_axis_tvalid(1'b1), .s_axis_tready(message_ready), .s_axis_tlast(sent == K - 1),
      .m_axis_tdata(word), .m_axis_tvalid(word_valid), .m_axis_tready(word_ready), .m_axis_tlast(word_last));

  // The channel flips one bit in eight, until the word has had its share.
  reg [4:0] flips;
  wire carried = word_valid && word_ready;
  wire flip = dice && flips < ERRORS;
  prbs #(.ONES(3)) noise (.clk(clk), .rst(rst), .step(carried), .value(dice));
  always @(posedge clk)
    if (rst || carried && word_last) flips <= 0;
    else if (carried) flips <= flips + flip;

  fec_decoder decoder (
      .clk(clk), .rst(rst), .frame_error(),
      .s_axis_tdata(word ^ flip), .s_axis_tvalid(word_valid), .s_axis_tready(word_ready), .s_axis_tlast(word_last),
      .m_axis_tdata(out), .m_axis_tvalid(out_valid), .m_axis_tready(1'b1), .m_axis_tlast(out_last),
      .m_axis_tuser(status));

  prbs reference (.clk(clk), .rst(rst), .step(out_valid), .value(expected));
  always @(posedge clk)
    if (!rst && out_valid) begin
      wrong <= wrong | (out != expected);
      failed <= failed | (out_last && status[0]);
      corrected <= corrected | (out_last && status[15:1] != 0);
    end
endmodule

// The sequence of x^15 + x^14 + 1. `value` is the AND of ONES of its bits, five apart.
module prbs #(
    parameter ONES = 1
) (
    input  wire clk, rst, step,
    output wire value
);
  reg [14:0] state;
  wire [2:0] taps = {state[10], state[5], state[0]};
  assign value = &taps[ONES-1:0];
  always @(posedge clk)
    if (rst) state <= 15'h4a35;
    else if (step) state <= {state[13:0], state[14] ^ state[13]};
endmodule
