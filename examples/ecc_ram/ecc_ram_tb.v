// Checks every read against a RAM that has no errors, while it flips bits and races with the repairs.
`timescale 1ns / 1ps
module ecc_ram_tb;
  localparam ADDRESS_BITS = 6, WORDS = 1 << ADDRESS_BITS, WORD_BITS = 39;

  reg clk = 0;
  always #1 clk = !clk;

  reg rst = 1, write = 0, read = 0, scrub = 0;
  reg [ADDRESS_BITS-1:0] write_address = 0, read_address = 0;
  reg [31:0] write_data = 0;
  reg [WORD_BITS-1:0] inject = 0;
  wire ready, read_valid, read_failed;
  wire [31:0] read_data;
  wire [15:0] corrected_count, failed_count;
  wire [ADDRESS_BITS-1:0] failed_address;

  ecc_ram #(.ADDRESS_BITS(ADDRESS_BITS)) ram (
      .clk(clk), .rst(rst), .ready(ready), .scrub(scrub),
      .write(write), .write_address(write_address), .write_data(write_data), .inject(inject),
      .read(read), .read_address(read_address),
      .read_valid(read_valid), .read_data(read_data), .read_failed(read_failed),
      .corrected_count(corrected_count), .failed_count(failed_count), .failed_address(failed_address));

  task check(input holds, input [8*48:1] claim);
    if (holds !== 1'b1) begin
      $display("FAIL at %0d ns: %0s", $time, claim);
      $stop;  // `vvp -N` makes this an exit status of 1
    end
  endtask

  // The reference: each word's data, and whether it was stored with two flips.
  reg [31:0] data[0:WORDS-1];
  reg [WORDS-1:0] lost = 0;
  reg [31:0] expected_data;
  reg expected_valid = 0, expected_failed;

  always @(posedge clk)
    if (ready) begin
      check(read_valid === expected_valid, "each read has one answer");
      if (read_valid) check(read_failed === expected_failed, "a read fails only for two flips");
      if (read_valid && !read_failed) check(read_data === expected_data, "a read gives the last data written");
      {expected_valid, expected_failed, expected_data} <= {read, lost[read_address], data[read_address]};
      if (write) {lost[write_address], data[write_address]} <= {|(inject & inject - 1'b1), write_data};
    end

  integer seed = 1, at, gap, busy;

  function [WORD_BITS-1:0] flip(input integer position);
    flip = 1'b1 << position % WORD_BITS;
  endfunction

  // `store` and `load` set up a request, and `step` lets a clock take whatever is set up.
  task store(input integer address, input [WORD_BITS-1:0] flips);
    {write, write_address, write_data, inject} = {1'b1, address[ADDRESS_BITS-1:0], $random(seed), flips};
  endtask

  task load(input integer address);
    {read, read_address} = {1'b1, address[ADDRESS_BITS-1:0]};
  endtask

  task step;
    @(negedge clk) {write, read, scrub} = 0;
  endtask

  task load_all;
    for (at = 0; at < WORDS; at = at + 1) begin load(at); step; end
  endtask

  task scrub_all;
    begin
      repeat (WORDS) begin scrub = 1; step; end
      repeat (3) step;
    end
  endtask

  initial begin
    for (at = 0; at < WORDS; at = at + 1) data[at] = 0;
    step;
    rst = 0;
    repeat (WORDS) step;
    check(ready, "the RAM is filled after a reset");
    load_all;

    // A flip in every word, at every position: one pass finds them all, and the next none.
    for (at = 0; at < WORDS; at = at + 1) begin store(at, flip(at)); step; end
    scrub_all;
    check(corrected_count == WORDS, "the scrubber finds every flip");
    scrub_all;
    check(corrected_count == WORDS, "the scrubber repairs what it finds");

    // So a second upset of each word is corrected too.
    for (at = 0; at < WORDS; at = at + 1) ram.memory[at] = ram.memory[at] ^ flip(at + 1);
    load_all;
    scrub_all;
    check(corrected_count == 2 * WORDS && failed_count == 0, "a user's read repairs its word");

    // Two flips at once are reported, and never written back as if they were good.
    store(5, flip(3) | flip(36)); step;
    scrub_all;
    check(failed_count == 1 && failed_address == 5, "the scrubber reports two flips");
    load_all;

    // A write that comes 0 to 4 clocks after the scrubber's fetch, with the port idle or busy between.
    for (busy = 0; busy < 2; busy = busy + 1)
      for (gap = 0; gap < 5; gap = gap + 1) begin
        at = ram.sweep;
        store(at, flip(gap)); step;
        scrub = 1;
        repeat (gap) begin if (busy) store(at + 1, 0); step; end
        store(at, 0); step;
        store(at + 1, 0); step;
        repeat (3) step;
        load(at); step;
      end

    // Everything at once, on a few addresses so that they collide.
    repeat (4000) begin
      if ($random(seed) & 1) store($random(seed) & 3, $random(seed) & 1 ? flip({$random(seed)} % 64) : 0);
      if ($random(seed) & 1) load($random(seed) & 3);
      scrub = 1;
      step;
    end
    load_all;
    step;

    $display("corrected=%0d failed=%0d", corrected_count, failed_count);
    $display("PASS");
    $finish;
  end
endmodule
