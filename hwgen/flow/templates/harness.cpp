// The native harness of `hwgen verify --exhaustive`. It makes its own words, and knows their answers from
// the definition of bounded-distance decoding: no decoding algorithm takes part.
//
// Usage: harness JOB decoder|encoder patterns|cosets|messages|sample WORDS SEED THREADS STUCK_SECONDS
// It prints "progress WORDS" now and then, and ends with "done WORDS CLOCKS" or with "failure TEXT" lines.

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

namespace {

using Symbols = std::vector<uint32_t>;
using std::string;
using std::to_string;

// What harness.py writes. Symbols are in the wire's basis, where the code is still linear over GF(2).
struct Job {
  uint32_t n, k, bits, d, span, cycles, erasures, keeps, message_only;
  uint32_t width, lane_bits, keep_bits, last_bytes, id_bits, padding_ones;
  uint32_t plain, stages;  // a plain core's width is n
  Symbols places;  // of each lane, in the order sent
  Symbols information, parity, mask;
  Symbols rows;  // the parity of each bit of the message
  bool encoder;
  uint64_t seed;

  void read(const char* path) {
    FILE* file = fopen(path, "rb");
    auto take = [&](size_t count) {
      Symbols values(count);
      if (!file || fread(values.data(), 4, count, file) != count) exit(2);
      return values;
    };
    for (uint32_t* field : {&n, &k, &bits, &d, &span, &cycles, &erasures, &keeps, &message_only, &width, &lane_bits,
                            &keep_bits, &last_bytes, &id_bits, &padding_ones, &plain, &stages})
      *field = take(1)[0];
    places = take(width);
    information = take(k), parity = take(n - k), mask = take(n), rows = take(size_t{k} * bits * (n - k));
    fclose(file);
  }
  uint32_t top() const { return (uint64_t{1} << bits) - 1; }

  void add_parity(Symbols& sum, size_t index, uint32_t symbol) const {
    const size_t length = n - k;
    for (; symbol; symbol &= symbol - 1) {
      const uint32_t* row = rows.data() + (index * bits + __builtin_ctz(symbol)) * length;
      for (size_t i = 0; i < length; i++) sum[i] ^= row[i];
    }
  }
  Symbols encode(const Symbols& message) const {
    Symbols word = mask, sum(n - k);
    for (size_t i = 0; i < k; i++) word[information[i]] ^= message[i], add_parity(sum, i, message[i]);
    for (size_t i = 0; i < n - k; i++) word[parity[i]] ^= sum[i];
    return word;
  }
  Symbols output_of(const Symbols& word) const {
    if (!message_only) return word;
    Symbols output;
    for (uint32_t position : information) output.push_back(word[position]);
    return output;
  }
} job;

struct Random {  // SplitMix64: the standard library's distributions differ from one compiler to the next
  uint64_t state;
  uint64_t operator()() {
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9, z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }
  uint32_t below(uint64_t limit) { return (*this)() % limit; }
  uint32_t symbol() { return (*this)() & job.top(); }
  Symbols message() {
    Symbols symbols(job.k);
    for (uint32_t& each : symbols) each = symbol();
    return symbols;
  }
};

string counted(size_t number, const string& noun) { return to_string(number) + " " + noun + (number == 1 ? "" : "s"); }

struct Word {
  enum Answer { CODEWORD, FAILURE, UNKNOWN } answer = CODEWORD;
  Symbols given, codeword;
  std::vector<uint8_t> erased;
  uint32_t errors = 0, erasures = 0;
  uint64_t tid = 0;

  static Word clean(Random& random) {
    Word word;
    word.given = word.codeword = job.encode(random.message());
    word.erased.resize(job.n);
    return word;
  }
  static Word to_encode(Symbols message) {
    Word word;
    word.codeword = job.encode(message), word.given = std::move(message), word.erased.resize(job.k);
    return word;
  }
  void corrupt(uint32_t position, uint32_t value) { given[position] ^= value, errors++; }
  void erase(uint32_t position, Random& random) { given[position] = random.symbol(), erased[position] = 1, erasures++; }
  string kind() const {
    if (job.encoder) return "a message";
    if (answer == FAILURE) return "in a coset with no correctable pattern";
    return counted(errors, "error") + (erasures ? " and " + counted(erasures, "erasure") : "");
  }
};

// ---- The sources of words. `advance` steps to the next, the first included, and `make` gives it. ----

bool next_combination(Symbols& chosen, uint32_t size) {
  for (size_t i = chosen.size(); i--;)
    if (chosen[i] < size - (chosen.size() - i)) {
      std::iota(chosen.begin() + i, chosen.end(), chosen[i] + 1);
      return true;
    }
  std::iota(chosen.begin(), chosen.end(), 0);
  return false;
}

// Every way to place errors, of every value, and erasures, with 2 errors + erasures < d.
struct Patterns {
  bool with_erasures, begun = false;
  Symbols places, erased, values;  // `erased` indexes `places`, and `values` are for the others

  explicit Patterns(bool with_erasures) : with_erasures(with_erasures) {}
  bool advance() {
    if (!begun) return begun = true;
    for (uint32_t& value : values) {
      if (value++ < job.top()) return true;
      value = 1;
    }
    if (next_combination(erased, places.size()) || next_combination(places, job.n)) return true;
    size_t errors = values.size() + 1, erasures = erased.size();
    if (2 * errors + erasures >= job.d) errors = 0, erasures++;
    if (erasures >= (with_erasures ? job.d : 1)) return false;
    values.assign(errors, 1), erased.resize(erasures), places.resize(errors + erasures);
    std::iota(erased.begin(), erased.end(), 0), std::iota(places.begin(), places.end(), 0);
    return true;
  }
  Word make(Random& random) const {
    Word word = Word::clean(random);
    for (size_t i = 0; i < places.size(); i++)
      if (word.erasures < erased.size() && erased[word.erasures] == i) word.erase(places[i], random);
      else word.corrupt(places[i], values[word.errors]);
    return word;
  }
};

// The cosets that `Patterns` does not reach. A coset's number is its one member with a zero message.
struct Cosets {
  static inline std::vector<bool> correctable;
  int64_t number = -1;

  Cosets() {
    correctable.resize(size_t{1} << job.bits * (job.n - job.k));
    Symbols index(job.n);
    for (size_t i = 0; i < job.n; i++) index[i < job.k ? job.information[i] : job.parity[i - job.k]] = i;
    for (Patterns pattern(false); pattern.advance();) {
      Symbols syndrome(job.n - job.k);
      for (size_t i = 0; i < pattern.places.size(); i++)
        if (size_t at = index[pattern.places[i]]; at < job.k) job.add_parity(syndrome, at, pattern.values[i]);
        else syndrome[at - job.k] ^= pattern.values[i];
      size_t packed = 0;
      for (size_t i = 0; i < syndrome.size(); i++) packed |= size_t{syndrome[i]} << i * job.bits;
      correctable[packed] = true;
    }
  }
  bool advance() {
    while (size_t(++number) < correctable.size())
      if (!correctable[number]) return true;
    return false;
  }
  Word make(Random& random) const {
    Word word = Word::clean(random);
    for (size_t i = 0; i < job.n - job.k; i++) word.given[job.parity[i]] ^= number >> i * job.bits & job.top();
    word.answer = Word::FAILURE;
    return word;
  }
};

struct Messages {
  uint64_t left;
  bool advance() { return left--; }
  Word make(Random&) const {
    Symbols message(job.k);
    for (size_t i = 0; i < job.k; i++) message[i] = left >> i * job.bits & job.top();
    return Word::to_encode(message);
  }
};

// Half of the words lie on the radius, a quarter anywhere within it, and the rest beyond.
struct Sample {
  uint64_t left;
  bool advance() { return left--; }
  Word make(Random& random) const {
    if (job.encoder) return Word::to_encode(random.message());
    Word word = Word::clean(random);
    const uint32_t erasures = job.erasures && random.below(2) ? std::min(random.below(job.d + 1), job.n) : 0;
    const uint32_t radius = erasures < job.d ? (job.d - 1 - erasures) / 2 : 0, draw = random.below(16);
    uint32_t errors = draw < 8 ? radius : draw < 12 ? random.below(radius + 1) : radius + 1 + (draw == 14);
    errors = std::min(draw == 15 ? random.below(job.n + 1) : errors, job.n - erasures);
    while (word.erasures < erasures)
      if (uint32_t at = random.below(job.n); !word.erased[at]) word.erase(at, random);
    while (word.errors < errors)
      if (uint32_t at = random.below(job.n); !word.erased[at] && word.given[at] == word.codeword[at])
        word.corrupt(at, 1 + random.below(job.top()));
    if (2 * errors + erasures >= job.d) word.answer = Word::UNKNOWN;
    return word;
  }
};

// ---- The verdict on one word ----

string show(const Symbols& symbols) {
  string text;
  for (uint32_t symbol : symbols) text += (job.bits > 1 && !text.empty() ? " " : "") + to_string(symbol);
  return text;
}

string describe(const Word& word) {
  string text = "\nword:     " + word.kind() + "\nin:       " + show(word.given);
  if (word.erasures) text += "\nerased:   positions";
  for (size_t i = 0; i < word.erased.size(); i++)
    if (word.erased[i]) text += " " + to_string(i);
  return text;
}

// A status is m_axis_tuser, or else corrected_o above failed_o.
string status_text(uint32_t status) {
  if (job.plain) return status == 3 ? "corrected and failed" : status == 2 ? "corrected" : status ? "failed" : "clean";
  return status == 1 ? "failure" : (status & 1 ? "failure and " : "") + to_string(status >> 1) + " changed";
}

// Far from the codeword that was sent, a word may lie near another. A claim of that can be checked.
bool claims_a_near_codeword(Word& word, const Symbols& got) {
  Symbols message(job.k);
  for (size_t i = 0; i < job.k; i++)
    message[i] = got[job.message_only ? i : job.information[i]] ^ job.mask[job.information[i]];
  word.codeword = job.encode(message);
  size_t distance = word.erasures;
  for (size_t i = 0; i < job.n; i++) distance += 2 * (!word.erased[i] && word.codeword[i] != word.given[i]);
  return distance < job.d;
}

// What is wrong with the answer, or nothing.
string judge(Word& word, const Symbols& got, uint32_t status) {
  const bool fails = word.answer == Word::UNKNOWN ? status & 1 || !claims_a_near_codeword(word, got)
                                                  : word.answer == Word::FAILURE;
  uint32_t wanted = fails;
  if (!fails && !job.encoder)
    for (size_t i = 0; i < job.n; i++) wanted += 2 * (word.codeword[i] != word.given[i]);
  if (job.plain) wanted = std::min(wanted, 2u);
  const bool any_data = fails && !job.keeps;
  const Symbols expected = job.output_of(fails ? word.given : word.codeword);
  if (status == wanted && (any_data || got == expected)) return "";
  string text;
  for (size_t i = 0, wrong = 0; i < got.size() && !any_data && wrong < 9; i++)
    if (got[i] != expected[i]) {
      text += (wrong ? ", " : "wrong data at position ") + (wrong < 8 ? to_string(i) : "...");
      wrong++;
    }
  if (status != wanted)
    text += string(text.empty() ? "" : "; ") + (job.plain ? "the flags say " : "m_axis_tuser says ") +
            status_text(status) + ", not " + status_text(wanted);
  return text + describe(word) + "\nexpected: " + (any_data ? "(any data)" : show(expected)) + "\ngot:      " + show(got);
}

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

// A port of `count` single bits, the lowest first.
template <class Port>
Bus flags(Port& port, uint32_t count) {
  Symbols places(count);
  std::iota(places.begin(), places.end(), 0);
  return Bus(port, 1, places);
}

struct Ports {
  CData &clk, &rst, &s_valid, &s_ready, &s_last, &m_valid, &m_ready, &m_last, &frame_error;
  SData& status;
  Bus s_data, erased, s_keep, s_id, m_data, m_keep, m_id;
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
        PORT(part##m_axis_tlast), PORT(part##frame_error), PORT_OR(SData, part##m_axis_tuser),                \
        Bus(PORT(part##s_axis_tdata), job.lane_bits, job.places), Bus(PORT(part##s_axis_tuser), 1, job.places), \
        flags(PORT(part##s_axis_tkeep), job.keep_bits), flags(PORT(part##s_axis_tid), job.id_bits),           \
        Bus(PORT(part##m_axis_tdata), job.lane_bits, job.places),                                             \
        flags(PORT(part##m_axis_tkeep), job.keep_bits), flags(PORT(part##m_axis_tid), job.id_bits)            \
  }

// A plain core's port of `count` symbols.
template <class Port>
Bus symbols(Port& port, uint32_t count) {
  Symbols places(count);
  std::iota(places.begin(), places.end(), 0);
  if (job.places[0]) std::reverse(places.begin(), places.end());
  return Bus(port, job.bits, places);
}

struct PlainPorts {
  CData &clk, &enable, &corrected, &failed;
  Bus in, word, data, syndrome;
};

#define PLAIN_PORTS(part, in, length)                                                                         \
  PlainPorts {                                                                                                \
    PORT(part##clk), PORT(part##en_i), PORT(part##corrected_o), PORT(part##failed_o),                         \
        symbols(PORT(part##in), length), symbols(PORT(part##word_o), job.n), symbols(PORT(part##data_o), job.k), \
        symbols(PORT(part##syndrome_o), job.n - job.k)                                                        \
  }

// ---- The run ----

std::atomic<uint64_t> words_done, clocks_done;

// Sends `count` words through a freshly reset stream part. One stretch of clocks in eight has gaps and stalls.
template <class Source>
string run_stream(VerilatedContext& context, Vpair& pair, Source source, uint64_t count, Random random) {
  Ports ports = job.encoder ? PORTS(encoder_) : PORTS(decoder_);
  auto tick = [&] { ports.clk = 0, pair.eval(), ports.clk = 1, pair.eval(); };
  ports.rst = 1, ports.s_valid = 0, tick(), ports.rst = 0, pair.eval();

  const size_t length = job.message_only ? job.k : job.n;
  std::deque<Word> inside;  // the last may still be going in
  Symbols got;
  size_t sent = 0, quiet = 0;
  bool sending = false;
  uint64_t clock = 0, tail = job.span;  // after the last word, nothing more may come out
  auto fault = [&](const string& text) { return text + (inside.empty() ? "" : describe(inside.front())); };
  for (; count || !inside.empty() || tail--; clock++) {
    const uint64_t dice = clock / (2 * job.span) % 8 == 1 ? random() : ~uint64_t{0};
    if (!sending && count) {
      source.advance(), inside.push_back(source.make(random)), count--, sending = true, sent = 0;
      if (job.id_bits) inside.back().tid = random();
    }
    if (!ports.s_valid) {
      const Word* word = sending && dice & 3 ? &inside.back() : nullptr;
      const size_t real = word ? word->given.size() - sent : 0;  // the other lanes carry noise
      ports.s_data.drive([&](size_t i) -> uint64_t {
        if (i >= real) return random();
        return word->given[sent + i] | (job.lane_bits > job.bits ? random() << job.bits : 0);
      });
      ports.s_keep.drive([&](size_t) { return random(); });  // a core of fixed length ignores it
      ports.s_id.drive([&](size_t i) { return word ? word->tid >> i : random(); });
      if (job.erasures) ports.erased.drive([&](size_t i) { return i < real ? word->erased[sent + i] : random.below(2); });
      ports.s_valid = bool(word), ports.s_last = word ? real <= job.width : random.below(2);
    }
    ports.m_ready = bool(dice & 12);
    if (ports.frame_error) return fault("frame_error is high, with no wrong s_axis_tlast to report");
    if (ports.m_valid && inside.size() <= (sending && (!sent || ports.m_last)))
      return fault("m_axis_tvalid is high, but every word that went in has come out");
    if (ports.m_valid && ports.m_ready) {
      quiet = 0;
      if (!ports.m_data.all([&](size_t, uint32_t lane) { return got.push_back(lane), lane <= job.top(); }))
        return fault("the bits above a symbol are not zero");
      if (ports.m_last != (got.size() >= length))
        return fault("m_axis_tlast is " + to_string(ports.m_last) + " on beat " + to_string(got.size() / job.width));
      if (!ports.m_id.all([&](size_t i, uint32_t bit) { return bit == (inside.front().tid >> i & 1); }))
        return fault("m_axis_tid is wrong on beat " + to_string(got.size() / job.width));
      if (!ports.m_keep.all([&](size_t i, uint32_t bit) { return bit == (!ports.m_last || i < job.last_bytes); }))
        return fault("m_axis_tkeep is wrong on beat " + to_string(got.size() / job.width));
      if (ports.m_last) {
        const auto padding = got.begin() + length, spare = padding + job.padding_ones;
        if (std::count(padding, spare, 0)) return fault("the padding of the last byte is not all ones");
        if (std::any_of(spare, got.end(), [](uint32_t symbol) { return symbol; }))
          return fault("the spare lanes of the last beat are not zero");
        got.resize(length);
        if (string wrong = judge(inside.front(), got, ports.status); !wrong.empty()) return wrong;
        inside.pop_front(), got.clear();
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
  const auto is_message = [&](size_t i, uint32_t symbol) {
    return symbol == (got[job.information[i]] ^ job.mask[job.information[i]]);
  };
  if (!any_data && !ports.data.all(is_message)) return "data_o is not the message of word_o" + describe(word);
  if (ports.syndrome.all([](size_t, uint32_t symbol) { return !symbol; }) == !status) return "";
  return (status ? "syndrome_o is zero for no codeword" : "syndrome_o is not zero for a codeword") + describe(word);
}

// Sends `count` words through a plain part. In one stretch of clocks in eight, en_i comes and goes.
template <class Source>
string run_plain(VerilatedContext& context, Vpair& pair, Source source, uint64_t count, Random random) {
  PlainPorts ports = job.encoder ? PLAIN_PORTS(encoder_, data_i, job.k) : PLAIN_PORTS(decoder_, word_i, job.n);
  std::deque<Word> inside;
  uint64_t clock = 0;
  for (uint64_t moves = 0, left = count; left; clock++) {
    ports.enable = !job.stages || clock / (2 * job.span) % 8 != 1 || random() & 1;
    const bool sends = ports.enable && moves < count;
    if (sends) source.advance(), inside.push_back(source.make(random));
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
  if (source == "patterns") run(Patterns(job.erasures), threads, stuck_seconds);
  if (source == "cosets") run(Cosets(), threads, stuck_seconds);
  if (source == "messages") run(Messages{words}, threads, stuck_seconds);
  run(Sample{words}, threads, stuck_seconds);
}
