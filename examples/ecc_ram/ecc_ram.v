// A RAM of 32-bit words, with a write port and a read port, that corrects one flipped bit in a word and
// reports two. Every word that a read corrects is written back, and a scrubber reads all the words in
// turn, so that flips do not pile up. Both use only the clocks that the user leaves free.
`timescale 1ns / 1ps
module ecc_ram #(
    parameter ADDRESS_BITS = 9
) (
    input  wire clk,
    input  wire rst,
    output reg  ready,  // low after a reset, while the RAM is filled with valid words: do not use it yet

    input wire                    write,
    input wire [ADDRESS_BITS-1:0] write_address,
    input wire [            31:0] write_data,
    input wire [            38:0] inject,  // for tests: these bits of the word are stored flipped

    // The answer comes a clock later. A write to the same address in the same clock is not yet seen.
    input  wire                    read,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg                     read_valid,
    output wire [            31:0] read_data,
    output wire                    read_failed,  // the data are wrong, and cannot be corrected

    input wire scrub,  // check the next word, unless the user reads: pulse it to set the pace

    // These count reads, the scrubber's too, and stop at their maximum. A word that is beyond repair
    // counts in every pass, until the user writes it anew.
    output reg [            15:0] corrected_count,
    output reg [            15:0] failed_count,
    output reg [ADDRESS_BITS-1:0] failed_address  // the latest
);
  reg [38:0] memory[0:(1 << ADDRESS_BITS) - 1];

  // One address sweeps the RAM: first to fill it, and from then on to scrub it.
  reg  [ADDRESS_BITS-1:0] sweep;
  wire                    scrubbing = ready && scrub && !read;

  always @(posedge clk)
    if (rst) begin
      sweep <= 0;
      ready <= 1'b0;
    end else if (!ready || scrubbing) begin
      sweep <= sweep + 1'b1;
      if (&sweep) ready <= 1'b1;
    end

  // Fetch a word, and decode it in the next clock.
  wire [ADDRESS_BITS-1:0] fetch_address = read ? read_address : sweep;
  reg  [ADDRESS_BITS-1:0] fetched_address;
  reg  [            38:0] fetched_word;
  reg                     fetched;
  wire corrected, failed;

  always @(posedge clk) begin
    fetched_word    <= memory[fetch_address];
    fetched_address <= fetch_address;
    fetched         <= !rst && (ready && read || scrubbing);
    read_valid      <= !rst && ready && read;
  end

  ecc_decoder decoder (
      .word_i(fetched_word), .data_o(read_data), .corrected_o(corrected), .failed_o(failed),
      .word_o(), .syndrome_o());
  assign read_failed = read_valid && failed;

  always @(posedge clk)
    if (rst) begin
      corrected_count <= 0;
      failed_count    <= 0;
      failed_address  <= 0;
    end else if (fetched) begin
      if (corrected && !(&corrected_count)) corrected_count <= corrected_count + 1'b1;
      if (failed && !(&failed_count)) failed_count <= failed_count + 1'b1;
      if (failed) failed_address <= fetched_address;
    end

  // A corrected word waits here for the write port. If the user writes its address at any time from the
  // fetch on, the repair is dropped: it would bring the old data back. One that finds the place taken is
  // dropped too, and left to the scrubber's next pass.
  reg                     repair;
  reg  [ADDRESS_BITS-1:0] repair_address;
  reg  [            31:0] repair_data;
  reg                     written_at_fetch;
  wire                    written_at_decode = write && write_address == fetched_address;
  wire                    written_at_wait = write && write_address == repair_address;
  wire                    repair_waits = repair && write && !written_at_wait;

  always @(posedge clk) begin
    written_at_fetch <= write && write_address == fetch_address;
    if (!repair_waits) begin
      repair         <= fetched && corrected && !written_at_fetch && !written_at_decode;
      repair_address <= fetched_address;
      repair_data    <= read_data;
    end
    if (rst) repair <= 1'b0;
  end

  // The filling, the user and the repair share one encoder, in that order of priority.
  wire [ADDRESS_BITS-1:0] store_address = !ready ? sweep : write ? write_address : repair_address;
  wire [            31:0] store_data = !ready ? 32'd0 : write ? write_data : repair_data;
  wire [            38:0] flips = ready && write ? inject : 39'd0;
  wire [            38:0] codeword;

  ecc_encoder encoder (.data_i(store_data), .word_o(codeword));

  always @(posedge clk) if (!ready || write || repair) memory[store_address] <= codeword ^ flips;
endmodule
