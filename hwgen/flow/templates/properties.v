// What `hwgen verify --formal` proves of a part, seen from its ports alone. One property is defined in each run.
// Nothing is assumed: every input is free in every clock, but for a reset in the first.
module hwgen_properties #(
  parameter WIDTH = 1, BITS = 1, BEATS_IN = 1, BEATS_OUT = 1, BY_TLAST = 0,
  parameter CAPACITY = 1,  // more words than the part can hold
  parameter PATIENCE = 1   // more clocks than it may keep either side waiting
) (
  input clk, reset, s_axis_tvalid, s_axis_tlast, m_axis_tready,
  input [WIDTH*BITS-1:0] s_axis_tdata,
  input [WIDTH-1:0] s_axis_tuser
);
  reg started = 0;
  always @(posedge clk) started <= 1;
  wire rst = reset || !started;

  wire s_axis_tready, m_axis_tvalid, m_axis_tlast, frame_error;
  wire [WIDTH*BITS-1:0] m_axis_tdata;
  wire [15:0] m_axis_tuser;
  hwgen_part part (.*);

  wire taken = s_axis_tvalid && s_axis_tready, given = m_axis_tvalid && m_axis_tready;
  wire stalled = m_axis_tvalid && !m_axis_tready;

  // Under tlast framing a short word ends at its tlast, and the tail of a long one belongs to no word.
  reg [$clog2(BEATS_IN):0] beat_in;
  reg [$clog2(BEATS_OUT):0] beat_out;
  reg [$clog2(CAPACITY):0] owed;  // words that are wholly in, and not wholly out
  reg in_tail;
  wire word_in = taken && !in_tail && (beat_in == BEATS_IN - 1 || BY_TLAST && s_axis_tlast);
  wire word_out = given && m_axis_tlast;
  always @(posedge clk)
    if (rst) {beat_in, beat_out, owed, in_tail} <= 0;
    else begin
      if (taken && !in_tail) beat_in <= word_in ? 0 : beat_in + 1;
      if (taken) in_tail <= BY_TLAST && (word_in || in_tail) && !s_axis_tlast;
      if (given) beat_out <= word_out ? 0 : beat_out + 1;
      owed <= owed + word_in - word_out;
    end

`ifdef holds_still
  wire [WIDTH*BITS+17:0] shown = {m_axis_tvalid, m_axis_tlast, m_axis_tdata, m_axis_tlast ? m_axis_tuser : 16'd0};
  reg [WIDTH*BITS+17:0] earlier;
  reg waiting = 0;
  always @(posedge clk) {earlier, waiting} <= {shown, stalled && !rst};
  always @* if (waiting) assert (shown == earlier);
`endif

`ifdef none_invented
  always @* if (started && m_axis_tvalid) begin
    assert (owed != 0 || beat_in != 0 && !m_axis_tlast);
    assert (!m_axis_tlast || beat_out == BEATS_OUT - 1);
    assert (m_axis_tlast || beat_out != BEATS_OUT - 1);
  end
`endif

`ifdef none_lost
  reg [$clog2(PATIENCE):0] silent;
  always @(posedge clk) silent <= rst || owed == 0 || m_axis_tvalid ? 0 : silent + 1;
  always @* if (started) assert (silent < PATIENCE && owed < CAPACITY);
`endif

`ifdef takes_input
  reg [$clog2(PATIENCE):0] refused;
  always @(posedge clk) refused <= rst || !s_axis_tvalid || s_axis_tready ? 0 : refused + !stalled;
  always @* if (started) assert (refused < PATIENCE);
`endif
endmodule
