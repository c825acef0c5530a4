// The native harness of `hwgen verify --exhaustive`: it sends the frames of harness_words.h through a part.
//
// Usage: harness JOB decoder|encoder patterns|cosets|messages|sample WORDS SEED THREADS STUCK_SECONDS
// It prints "progress FRAMES" now and then, and ends with "done FRAMES CLOCKS" or with "failure TEXT" lines.

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <deque>
#include <mutex>
#include <numeric>
#include <string>
#include <thread>
#include <type_traits>
#include <vector>

#include "Vpair.h"
#include "harness_words.h"
#include "harness_soft.h"

namespace {

// ---- The ports ----

// A port of lanes that lie at `places`. Verilator keeps a port of any size as little-endian bytes.
class Bus {
  void* port;
  size_t size;
  uint32_t bits;
  Symbols places;
  std::vector<uint8_t> bytes;

 public:
  template <class Port>
  Bus(Port& port, uint32_t bits, Symbols places)
      : port(&port), size(sizeof port), bits(bits), places(std::move(places)), bytes(size + 8) {}
  template <class Lane>
  void drive(Lane lane) {
    if (places.empty()) return;
    std::fill(bytes.begin(), bytes.end(), 0);
    for (size_t i = 0; i < places.size(); i++) {
      uint64_t window, at = places[i] * bits;
      memcpy(&window, &bytes[at / 8], 8);
      window |= (lane(i) & (uint64_t{1} << bits) - 1) << at % 8;
      memcpy(&bytes[at / 8], &window, 8);
    }
    memcpy(port, bytes.data(), size);
  }
  // Whether `accept` takes each lane's number and value.
  template <class Accept>
  bool all(Accept accept) {
    memcpy(bytes.data(), port, size);
    for (size_t i = 0; i < places.size(); i++) {
      uint64_t window, at = places[i] * bits;
      memcpy(&window, &bytes[at / 8], 8);
      if (!accept(i, uint32_t(window >> at % 8 & (uint64_t{1} << bits) - 1))) return false;
    }
    return true;
  }
  Symbols read() {
    Symbols lanes;
    all([&](size_t, uint32_t lane) { return lanes.push_back(lane), true; });
    return lanes;
  }
};

// A port of `count` fields, the lowest first.
template <class Port>
Bus fields(Port& port, uint32_t count, uint32_t bits = 1) {
  Symbols places(count);
  std::iota(places.begin(), places.end(), 0);
  return Bus(port, bits, places);
}

struct Ports {
  CData &clk, &rst, &s_valid, &s_ready, &s_last, &m_valid, &m_ready, &m_last, &frame_error;
  SData& m_index;
  Bus s_data, erased, s_keep, s_id, s_mode, m_data, m_keep, m_id, statuses;
};

// The port that `get` names, or a stand-in if the core has no such port or no such part.
template <class StandIn, class Get>
auto& port_or(Vpair& pair, Get get) {
  static StandIn absent;
  if constexpr (std::is_invocable_v<Get, Vpair&>) return get(pair);
  else return absent;
}

#define PORT_OR(StandIn, name) port_or<StandIn>(pair, [](auto& model) -> decltype((model.name)) { return model.name; })
#define PORT(name) PORT_OR(CData, name)
#define PORTS(part)                                                                                           \
  Ports {                                                                                                     \
    PORT(part##clk), PORT(part##rst), PORT(part##s_axis_tvalid), PORT(part##s_axis_tready),                   \
        PORT(part##s_axis_tlast), PORT(part##m_axis_tvalid), PORT(part##m_axis_tready),                       \
        PORT(part##m_axis_tlast), PORT(part##frame_error), PORT_OR(SData, part##m_axis_index),                \
        Bus(PORT(part##s_axis_tdata), job.in.lane_bits, job.in.places),                                       \
        Bus(PORT(part##s_axis_tuser), 1, job.in.places),                                                      \
        Bus(PORT(part##s_axis_tkeep), 1, job.in.keep_places), fields(PORT(part##s_axis_tid), job.id_bits),    \
        fields(PORT(part##s_axis_mode), job.mode_bits),                                                       \
        Bus(PORT(part##m_axis_tdata), job.out.lane_bits, job.out.places),                                     \
        Bus(PORT(part##m_axis_tkeep), 1, job.out.keep_places), fields(PORT(part##m_axis_tid), job.id_bits),   \
        fields(PORT(part##m_axis_tuser), job.depth, 16)                                                       \
  }

// A plain core's port of `count` symbols.
template <class Port>
Bus symbols(Port& port, uint32_t count) {
  Symbols places(count);
  std::iota(places.begin(), places.end(), 0);
  if (job.in.places[0]) std::reverse(places.begin(), places.end());
  return Bus(port, job.bits, places);
}

struct PlainPorts {
  CData &clk, &enable, &corrected, &failed;
  Bus in, word, data, syndrome;
};

#define PLAIN_PORTS(part, in, length)                                                                         \
  PlainPorts {                                                                                                \
    PORT(part##clk), PORT(part##en_i), PORT(part##corrected_o), PORT(part##failed_o),                         \
        symbols(PORT(part##in), length), symbols(PORT(part##word_o), n), symbols(PORT(part##data_o), k),      \
        symbols(PORT(part##syndrome_o), n - k)                                                                \
  }

// ---- The run ----

std::atomic<uint64_t> words_done, clocks_done;

// Adds the beat at the output to `lanes`. What is wrong with it, or nothing.
string take_beat(Ports& ports, const Frame& frame, size_t number, Symbols& lanes) {
  const size_t length = job.depth * frame.code().shown.size(), beats = (length + job.width - 1) / job.width;
  const bool lists = job.output == Job::ERRORS;
  const size_t at = lists ? ports.m_index : number - 1;
  uint32_t any = 0;
  lanes.resize(beats * job.width);
  ports.m_data.all([&](size_t i, uint32_t lane) {
    if (at < beats) lanes[at * job.width + i] ^= lane;
    return any |= lane, true;
  });
  if (any > job.top()) return "the bits above a symbol are not zero";
  if (!lists && ports.m_last != (number == beats))
    return "m_axis_tlast is " + to_string(ports.m_last) + " on beat " + to_string(number);
  if (!ports.m_id.all([&](size_t i, uint32_t bit) { return bit == (frame.tid >> i & 1); }))
    return "m_axis_tid is wrong on beat " + to_string(number);
  if (lists && at >= beats && (any || !ports.m_last)) return "m_axis_index is " + to_string(at) + ", outside the frame";
  if (lists && number >= job.most_errors && !ports.m_last)
    return "the list of errors has more than " + counted(job.most_errors, "beat");
  if (!lists && !ports.m_keep.all([&](size_t i, uint32_t bit) { return bit == (i < job.kept(job.out, length - at * job.width)); }))
    return "m_axis_tkeep is wrong on beat " + to_string(number);
  return "";
}

// Sends `count` frames through a freshly reset stream part. One stretch of clocks in eight has gaps and stalls.
template <class Source>
string run_stream(VerilatedContext& context, Vpair& pair, Source source, uint64_t count, Random random) {
  Ports ports = job.encoder ? PORTS(encoder_) : PORTS(decoder_);
  auto tick = [&] { ports.clk = 0, pair.eval(), ports.clk = 1, pair.eval(); };
  ports.rst = 1, ports.s_valid = 0, tick(), ports.rst = 0, pair.eval();

  std::deque<Frame> inside;  // the last may still be going in
  Symbols got;
  size_t sent = 0, received = 0, quiet = 0;
  bool sending = false;
  uint64_t clock = 0, tail = job.span;  // after the last word, nothing more may come out
  auto fault = [&](const string& text) { return text + (inside.empty() ? "" : describe(inside.front().words[0])); };
  for (; count || !inside.empty() || tail--; clock++) {
    const uint64_t dice = clock / (2 * job.span) % 8 == 1 ? random() : ~uint64_t{0};
    if (!sending && count) {
      source.advance(), inside.push_back(source.make(random)), count--, sending = true, sent = 0;
      if (job.id_bits) inside.back().tid = random();
    }
    if (!ports.s_valid) {
      const Frame* frame = sending && dice & 3 ? &inside.back() : nullptr;
      const size_t real = frame ? frame->size() - sent : 0;  // the other lanes carry noise
      ports.s_data.drive([&](size_t i) -> uint64_t {
        if (i >= real) return random();
        return frame->given(sent + i) | (job.in.lane_bits > job.in.bits ? random() << job.in.bits : 0);
      });
      // A core of fixed length ignores tkeep.
      ports.s_keep.drive([&](size_t i) { return frame && job.variable ? i < job.kept(job.in, real) : random(); });
      ports.s_id.drive([&](size_t i) { return frame ? frame->tid >> i : random(); });
      ports.s_mode.drive([&](size_t i) { return frame ? frame->code().mode.value >> i : random(); });
      if (job.erasures) ports.erased.drive([&](size_t i) { return i < real ? frame->erased(sent + i) : random.below(2); });
      ports.s_valid = bool(frame), ports.s_last = frame ? real <= job.width : random.below(2);
    }
    ports.m_ready = bool(dice & 12);
    if (ports.frame_error) return fault("frame_error is high, with no wrong s_axis_tlast to report");
    if (ports.m_valid && inside.size() <= (sending && (!sent || ports.m_last)))
      return fault("m_axis_tvalid is high, but every word that went in has come out");
    if (ports.m_valid && ports.m_ready) {
      quiet = 0;
      if (string wrong = take_beat(ports, inside.front(), ++received, got); !wrong.empty()) return fault(wrong);
      if (ports.m_last) {
        if (string wrong = judge(inside.front(), got, ports.statuses.read()); !wrong.empty()) return wrong;
        inside.pop_front(), got.clear(), received = 0;
        words_done.fetch_add(1, std::memory_order_relaxed);
      }
    }
    const bool taken = ports.s_valid && ports.s_ready;
    tick();
    if (taken) sent += job.width, sending = !ports.s_last, ports.s_valid = 0, quiet = 0;
    if (context.gotFinish()) return fault("the Verilog stopped the simulation");
    if (ports.m_ready && ++quiet > 4 * job.span + 64)
      return fault("the core hangs: nothing has moved for " + to_string(quiet) + " clocks");
    if (clock % 256 == 255) clocks_done.fetch_add(256, std::memory_order_relaxed);
  }
  clocks_done += clock % 256;
  return "";
}

// What is wrong with a plain part's outputs, or nothing.
string judge_plain(Word& word, PlainPorts& ports) {
  const Symbols got = ports.word.read();
  if (job.encoder) return judge(word, got, 0);
  const uint32_t status = ports.corrected << 1 | ports.failed;
  const bool any_data = ports.failed && !job.keeps;
  if (string wrong = judge(word, got, status); !wrong.empty()) return wrong;
  if (!any_data && ports.data.read() != word.code->message_of(got))
    return "data_o is not the message of word_o" + describe(word);
  if (ports.syndrome.all([](size_t, uint32_t symbol) { return !symbol; }) == !status) return "";
  return (status ? "syndrome_o is zero for no codeword" : "syndrome_o is not zero for a codeword") + describe(word);
}

// Sends `count` words through a plain part. In one stretch of clocks in eight, en_i comes and goes.
template <class Source>
string run_plain(VerilatedContext& context, Vpair& pair, Source source, uint64_t count, Random random) {
  const uint32_t n = codes[0].n, k = codes[0].k;
  PlainPorts ports = job.encoder ? PLAIN_PORTS(encoder_, data_i, k) : PLAIN_PORTS(decoder_, word_i, n);
  std::deque<Word> inside;
  uint64_t clock = 0;
  for (uint64_t moves = 0, left = count; left; clock++) {
    ports.enable = !job.stages || clock / (2 * job.span) % 8 != 1 || random() & 1;
    const bool sends = ports.enable && moves < count;
    if (sends) source.advance(), inside.push_back(std::move(source.make(random).words[0]));
    ports.in.drive([&](size_t i) { return sends ? inside.back().given[i] : random.symbol(); });
    ports.clk = 0, pair.eval();
    if (context.gotFinish()) return "the Verilog stopped the simulation";
    // The oldest word shows from its last move until the next, whatever the inputs do.
    if (moves >= job.stages) {
      if (string wrong = judge_plain(inside.front(), ports); !wrong.empty()) return wrong;
      if (ports.enable) inside.pop_front(), left--, words_done.fetch_add(1, std::memory_order_relaxed);
    }
    if (job.stages) ports.clk = 1, pair.eval();
    moves += ports.enable;
    if (clock % 256 == 255) clocks_done.fetch_add(256, std::memory_order_relaxed);
  }
  clocks_done += clock % 256;
  return "";
}

[[noreturn]] void finish(const string& failure) {
  for (size_t at = 0, end; at < failure.size(); at = end + 1) {
    end = std::min(failure.find('\n', at), failure.size());
    printf("failure %s\n", failure.substr(at, end - at).c_str());
  }
  if (failure.empty()) printf("done %s %s\n", to_string(words_done).c_str(), to_string(clocks_done).c_str());
  fflush(stdout);
  _Exit(0);  // a thread may be stuck
}

// Each block has its own seed and its own copy of the core, so no outcome depends on the number of threads.
template <class Source>
[[noreturn]] void run(Source source, int threads, double stuck_seconds) {
  const uint64_t block_words = std::clamp((1u << 17) / job.cycles, 16u, 1u << 13);
  std::mutex mutex;
  std::condition_variable ended;
  uint64_t blocks = 0, failed_block = ~uint64_t{0};
  bool exhausted = false;
  string failure;
  int running = threads;
  auto work = [&] {
    std::unique_lock lock(mutex);
    while (!exhausted && failure.empty()) {
      const Source start = source;
      uint64_t count = 0, block = blocks++;
      while (count < block_words && !(exhausted = !source.advance())) count++;
      if (!count) break;
      Random random{Random{Random{job.seed}() + block}()};
      VerilatedContext context;
      context.threads(1), context.randReset(2), context.randSeed(1 + random.below(1 << 30));
      Vpair pair(&context);
      pair.eval();  // draws the noise for what is not initialised, from a generator that threads would share
      lock.unlock();
      const string wrong = (job.plain ? run_plain<Source> : run_stream<Source>)(context, pair, start, count, random);
      lock.lock();
      if (!wrong.empty() && block < failed_block) failure = wrong, failed_block = block;
    }
    running--, ended.notify_all();
  };
  for (int i = 0; i < threads; i++) std::thread(work).detach();
  std::thread([=] {  // takes no lock, since a stuck thread may hold it
    uint64_t seen = 0;
    for (std::clock_t moved = std::clock();; std::this_thread::sleep_for(std::chrono::milliseconds(250))) {
      if (seen != clocks_done) seen = clocks_done, moved = std::clock();
      if (std::clock() - moved > stuck_seconds * CLOCKS_PER_SEC)
        finish("the simulation hangs within one clock: the Verilog has a loop with no register");
      printf("progress %s\n", to_string(words_done).c_str()), fflush(stdout);
    }
  }).detach();
  std::unique_lock lock(mutex);
  ended.wait(lock, [&] { return !running; });
  finish(failure);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 8) return 2;
  job.read(argv[1]);
  job.encoder = string(argv[2]) == "encoder", job.seed = std::stoull(argv[5]);
  const string source = argv[3];
  const uint64_t words = std::stoull(argv[4]);
  const int threads = std::stoi(argv[6]);
  const double stuck_seconds = std::stod(argv[7]);
  for (size_t i = 0; i < job.sizes.size(); i += 2) codes.emplace_back(job.modes[job.sizes[i]], job.sizes[i + 1]);
  if (job.soft) {
    for (const Mode& mode : job.modes)
      if (mode.has_table) leaders.emplace(mode.value, mode);
    if (source == "patterns") run(InEachPlace(InEachTrial(Patterns(false))), threads, stuck_seconds);
    if (source == "cosets") run(InEachPlace(InEachTrial(Cosets())), threads, stuck_seconds);
    run(SoftSample{{words}}, threads, stuck_seconds);
  }
  if (source == "patterns") run(InEachPlace(Patterns(job.erasures)), threads, stuck_seconds);
  if (source == "cosets") run(InEachPlace(Cosets()), threads, stuck_seconds);
  if (source == "messages") run(InEachPlace(Messages{words}), threads, stuck_seconds);
  run(Sample{words}, threads, stuck_seconds);
}
