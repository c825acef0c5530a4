// The words of the native harness, and the verdict on each. The answers follow from the definition of
// bounded-distance decoding: no decoding algorithm takes part.

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <string>
#include <vector>

namespace {

using Symbols = std::vector<uint32_t>;
using std::string;
using std::to_string;

// The longest word of one mode. Symbols are in the wire's basis, where the code is still linear over GF(2).
struct Mode {
  uint32_t value, n, k, d;
  uint32_t has_table;  // its correctable patterns are few enough to list, for a soft decoder
  Symbols information, parity, mask;
  Symbols rows;  // the parity of each bit of the message
};

// The input or the output. They differ only in a soft decoder.
struct Side {
  uint32_t bits, lane_bits;  // of a symbol, and of tdata for each
  Symbols places;  // of each lane, in the order sent
  Symbols keep_places;  // the same for the bits of tkeep
};

// What harness.py writes.
struct Job {
  enum Output : uint32_t { WORD, MESSAGE, PARITY, ERRORS };
  uint32_t bits, depth, variable, masked, erased_mask, span, cycles, erasures, keeps, output, most_errors;
  uint32_t width, in_bytes, id_bits, mode_bits, soft, chase;
  uint32_t plain, stages;  // a plain core's width is n
  Side in, out;
  std::vector<Mode> modes;
  Symbols sizes;  // to run: a mode's number and then a length, for each
  bool encoder;
  uint64_t seed;

  void read(const char* path) {
    FILE* file = fopen(path, "rb");
    auto take = [&](size_t count) {
      Symbols values(count);
      if (!file || fread(values.data(), 4, count, file) != count) exit(2);
      return values;
    };
    auto list = [&] { return take(take(1)[0]); };
    for (uint32_t* field : {&bits, &depth, &variable, &masked, &erased_mask, &span, &cycles, &erasures, &keeps, &output,
                            &most_errors, &width, &in_bytes, &id_bits, &mode_bits, &soft, &chase, &plain, &stages})
      *field = take(1)[0];
    for (Side* side : {&in, &out}) *side = {take(1)[0], take(1)[0], list(), list()};
    sizes = list(), modes.resize(take(1)[0]);
    for (Mode& mode : modes) {
      for (uint32_t* field : {&mode.value, &mode.n, &mode.k, &mode.d, &mode.has_table}) *field = take(1)[0];
      mode.information = take(mode.k), mode.parity = take(mode.n - mode.k), mode.mask = take(mode.n);
      mode.rows = take(size_t{mode.k} * bits * (mode.n - mode.k));
    }
    fclose(file);
  }
  uint32_t top() const { return (uint64_t{1} << bits) - 1; }
  // The bits of tkeep that so many lanes set.
  size_t kept(const Side& side, size_t lanes) const { return in_bytes ? (lanes * side.lane_bits + 7) / 8 : lanes; }
} job;

// A mode's word without its first symbols.
struct Code {
  const Mode& mode;
  uint32_t n, k, d, dropped, padding_ones = 0;
  Symbols information, parity, mask;
  Symbols shown;  // the positions that the part gives

  Code(const Mode& mode, uint32_t n) : mode(mode), n(n), k(n - (mode.n - mode.k)), d(mode.d), dropped(mode.n - n) {
    for (size_t i = dropped; i < mode.k; i++) information.push_back(mode.information[i] - dropped);
    for (uint32_t position : mode.parity) parity.push_back(position - dropped);
    mask.assign(mode.mask.begin() + dropped, mode.mask.end());
    const Symbols ones(n, job.top());
    if (job.erased_mask) {
      mask.assign(n, 0), mask = encode(Symbols(k, job.top()));
      for (uint32_t& symbol : mask) symbol ^= job.top();
    }
    shown.resize(n), std::iota(shown.begin(), shown.end(), 0);
    shown = job.output == Job::MESSAGE ? information : job.output == Job::PARITY ? parity : shown;
    const bool is_padded = job.in_bytes && job.bits == 1 && (job.output == Job::WORD || job.output == Job::PARITY);
    if (is_padded && job.masked && encode(message_of(ones)) == ones) padding_ones = -(shown.size() * job.depth) % 8;
  }
  void add_parity(Symbols& sum, size_t index, uint32_t symbol) const {
    const size_t length = n - k;
    for (; symbol; symbol &= symbol - 1) {
      const uint32_t* row = mode.rows.data() + ((dropped + index) * job.bits + __builtin_ctz(symbol)) * length;
      for (size_t i = 0; i < length; i++) sum[i] ^= row[i];
    }
  }
  Symbols encode(const Symbols& message) const {
    Symbols word = mask, sum(n - k);
    for (size_t i = 0; i < k; i++) word[information[i]] ^= message[i], add_parity(sum, i, message[i]);
    for (size_t i = 0; i < n - k; i++) word[parity[i]] ^= sum[i];
    return word;
  }
  // Of a word, or of its information symbols alone.
  Symbols message_of(const Symbols& symbols) const {
    Symbols message(k);
    for (size_t i = 0; i < k; i++) message[i] = symbols[symbols.size() < n ? i : information[i]] ^ mask[information[i]];
    return message;
  }
  Symbols output_of(const Symbols& word) const {
    Symbols output(shown.size());
    for (size_t i = 0; i < shown.size(); i++) output[i] = word[shown[i]];
    return output;
  }
};

std::vector<Code> codes;  // one for each of the job's sizes

struct Random {  // SplitMix64: the standard library's distributions differ from one compiler to the next
  uint64_t state;
  uint64_t operator()() {
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9, z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }
  uint32_t below(uint64_t limit) { return (*this)() % limit; }
  uint32_t symbol() { return (*this)() & job.top(); }
  Symbols symbols(size_t count) {
    Symbols symbols(count);
    for (uint32_t& each : symbols) each = symbol();
    return symbols;
  }
};

string counted(size_t number, const string& noun) { return to_string(number) + " " + noun + (number == 1 ? "" : "s"); }

struct Word {
  enum Answer { CODEWORD, FAILURE, UNKNOWN } answer = CODEWORD;
  const Code* code;
  Symbols given, codeword;
  std::vector<uint8_t> erased;
  uint32_t errors = 0, erasures = 0;
  bool is_of_a_coset = false;
  // For a soft decoder. `given` is then the hard decision, and the errors are those that `trial` leaves.
  Symbols reliability, doubtful;
  uint32_t trial = 0;

  static Word clean(const Code& code, Random& random) {
    Word word;
    word.code = &code, word.given = word.codeword = code.encode(random.symbols(code.k));
    word.erased.resize(code.n);
    return word;
  }
  static Word to_encode(const Code& code, Symbols message) {
    Word word;
    word.code = &code, word.codeword = code.encode(message), word.given = std::move(message);
    word.erased.resize(code.k);
    return word;
  }
  void corrupt(uint32_t position, uint32_t value) { given[position] ^= value, errors++; }
  void erase(uint32_t position, Random& random) { given[position] = random.symbol(), erased[position] = 1, erasures++; }
  // A symbol, or a soft value in two's complement.
  int32_t input(size_t at) const { return job.soft ? reliability[at] ^ -given[at] : given[at]; }
  Symbols flipped(uint32_t subset) const {
    Symbols word = given;
    for (size_t rank = 0; rank < doubtful.size(); rank++) word[doubtful[rank]] ^= subset >> rank & 1;
    return word;
  }
  uint64_t metric(const Symbols& word) const {
    uint64_t sum = 0;
    for (size_t i = 0; i < word.size(); i++) sum += (word[i] != given[i]) * (2 * reliability[i] + 1);
    return sum;
  }
  // Whether this codeword lies within the radius: of some trial, if there are doubtful bits.
  bool reaches(const Symbols& word) const {
    size_t distance = erasures;
    for (size_t i = 0; i < word.size(); i++) distance += 2 * (!erased[i] && word[i] != given[i]);
    for (uint32_t position : doubtful) distance -= 2 * (word[position] != given[position]);
    return distance < code->d;
  }
  string kind() const {
    if (job.encoder) return "a message";
    string text = is_of_a_coset ? "in a coset with no correctable pattern" : counted(errors, "error");
    if (erasures) text += " and " + counted(erasures, "erasure");
    return job.soft ? text + ", after the flips of trial " + to_string(trial) : text;
  }
};

struct Frame {
  std::vector<Word> words;
  uint64_t tid = 0;

  const Code& code() const { return *words[0].code; }
  size_t size() const { return job.depth * words[0].given.size(); }
  uint64_t given(size_t at) const { return words[at % job.depth].input(at / job.depth) & (1ull << job.in.bits) - 1; }
  bool erased(size_t at) const { return words[at % job.depth].erased[at / job.depth]; }
};

// ---- The sources. `advance` steps to the next word or frame, the first included, and `make` gives it. ----
// Those that leave nothing out give words, all of the job's first size.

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
  const Code* code = &codes[0];
  bool with_erasures, begun = false;
  Symbols places, erased, values;  // `erased` indexes `places`, and `values` are for the others

  explicit Patterns(bool with_erasures) : with_erasures(with_erasures) {}
  bool advance() {
    if (!begun) return begun = true;
    for (uint32_t& value : values) {
      if (value++ < job.top()) return true;
      value = 1;
    }
    if (next_combination(erased, places.size()) || next_combination(places, code->n)) return true;
    size_t errors = values.size() + 1, erasures = erased.size();
    if (2 * errors + erasures >= code->d) errors = 0, erasures++;
    if (erasures >= (with_erasures ? code->d : 1)) return false;
    values.assign(errors, 1), erased.resize(erasures), places.resize(errors + erasures);
    std::iota(erased.begin(), erased.end(), 0), std::iota(places.begin(), places.end(), 0);
    return true;
  }
  Word make(Random& random) const {
    Word word = Word::clean(*code, random);
    for (size_t i = 0; i < places.size(); i++)
      if (word.erasures < erased.size() && erased[word.erasures] == i) word.erase(places[i], random);
      else word.corrupt(places[i], values[word.errors]);
    return word;
  }
};

// The cosets that `Patterns` does not reach. A coset's number is its one member with a zero message.
struct Cosets {
  static inline std::vector<bool> correctable;
  const Code* code = &codes[0];
  int64_t number = -1;

  Cosets() {
    correctable.resize(size_t{1} << job.bits * (code->n - code->k));
    Symbols index(code->n);
    for (size_t i = 0; i < code->n; i++) index[i < code->k ? code->information[i] : code->parity[i - code->k]] = i;
    for (Patterns pattern(false); pattern.advance();) {
      Symbols syndrome(code->n - code->k);
      for (size_t i = 0; i < pattern.places.size(); i++)
        if (size_t at = index[pattern.places[i]]; at < code->k) code->add_parity(syndrome, at, pattern.values[i]);
        else syndrome[at - code->k] ^= pattern.values[i];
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
    Word word = Word::clean(*code, random);
    for (size_t i = 0; i < code->n - code->k; i++) word.given[code->parity[i]] ^= number >> i * job.bits & job.top();
    word.answer = Word::FAILURE, word.is_of_a_coset = true;
    return word;
  }
};

struct Messages {
  uint64_t left;
  const Code* code = &codes[0];
  bool advance() { return left--; }
  Word make(Random&) const {
    Symbols message(code->k);
    for (size_t i = 0; i < code->k; i++) message[i] = left >> i * job.bits & job.top();
    return Word::to_encode(*code, message);
  }
};

// Frames in which each word of a source takes every place: so many words at a time, turned round.
template <class Source>
struct InEachPlace {
  Source source;
  std::vector<Source> group;  // where the source runs out, the rest of this is left from before
  uint32_t turn = job.depth - 1;
  bool more = true;

  explicit InEachPlace(Source source) : source(std::move(source)) {}
  bool advance() {
    if (++turn < job.depth) return true;
    uint32_t count = turn = 0;
    for (; count < job.depth && (more = more && source.advance()); count++)
      if (group.empty()) group.assign(job.depth, source);
      else group[count] = source;
    return count;
  }
  Frame make(Random& random) const {
    Frame frame;
    for (size_t i = 0; i < job.depth; i++) frame.words.push_back(group[(i + turn) % job.depth].make(random));
    return frame;
  }
};

// Frames of any size. Half of the words lie on the radius, a quarter anywhere within it, and the rest beyond.
struct Sample {
  uint64_t left;
  bool advance() { return left--; }
  Frame make(Random& random) const {
    const Code& code = codes[codes.size() > 1 ? random.below(codes.size()) : 0];
    Frame frame;
    for (size_t i = 0; i < job.depth; i++) frame.words.push_back(make_word(code, random));
    return frame;
  }
  static Word make_word(const Code& code, Random& random) {
    if (job.encoder) return Word::to_encode(code, random.symbols(code.k));
    Word word = Word::clean(code, random);
    const uint32_t erasures = job.erasures && random.below(2) ? std::min(random.below(code.d + 1), code.n) : 0;
    const uint32_t radius = erasures < code.d ? (code.d - 1 - erasures) / 2 : 0, draw = random.below(16);
    uint32_t errors = draw < 8 ? radius : draw < 12 ? random.below(radius + 1) : radius + 1 + (draw == 14);
    errors = std::min(draw == 15 ? random.below(code.n + 1) : errors, code.n - erasures);
    while (word.erasures < erasures)
      if (uint32_t at = random.below(code.n); !word.erased[at]) word.erase(at, random);
    while (word.errors < errors)
      if (uint32_t at = random.below(code.n); !word.erased[at] && word.given[at] == word.codeword[at])
        word.corrupt(at, 1 + random.below(job.top()));
    if (2 * errors + erasures >= code.d) word.answer = Word::UNKNOWN;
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
  string text = "\nword:     " + word.kind();
  if (job.variable) text += "\nlength:   " + to_string(word.code->n);
  if (job.mode_bits) text += ", in mode " + to_string(word.code->mode.value);
  text += "\nin:       " + show(word.given);
  if (job.soft) text += "\nsoft:    ";
  for (size_t i = 0; i < word.reliability.size(); i++) text += " " + to_string(word.input(i));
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

// Besides the codeword that was sent, another may be in reach. A claim of that can be checked, and it stands
// unless the one that was sent is in reach too, with a lower metric. Whether either is.
bool has_a_near_codeword(Word& word, const Symbols& got, bool is_claimed) {
  const bool reaches_sent = word.reaches(word.codeword);
  if (!is_claimed) return reaches_sent;
  const Symbols claimed = word.code->encode(word.code->message_of(got));
  if (!word.reaches(claimed)) return reaches_sent;
  if (!job.soft || !reaches_sent || word.metric(claimed) <= word.metric(word.codeword)) word.codeword = claimed;
  return true;
}

// What is wrong with the answer, or nothing.
string judge(Word& word, const Symbols& got, uint32_t status) {
  const Code& code = *word.code;
  const bool fails = word.answer == Word::UNKNOWN ? !has_a_near_codeword(word, got, !(status & 1))
                                                  : word.answer == Word::FAILURE;
  uint32_t wanted = fails;
  if (!fails && !job.encoder)
    for (size_t i = 0; i < code.n; i++) wanted += 2 * (word.codeword[i] != word.given[i]);
  if (job.plain) wanted = std::min(wanted, 2u);
  const bool any_data = fails && !job.keeps;
  const Symbols expected = code.output_of(fails ? word.given : word.codeword);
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

// The same for a frame. `lanes` are all that came out, or the pattern that a list of errors describes.
string judge(Frame& frame, const Symbols& lanes, const Symbols& statuses) {
  const Code& code = frame.code();
  const auto padding = lanes.begin() + job.depth * code.shown.size(), spare = padding + code.padding_ones;
  if (std::count(padding, spare, 0)) return "the padding of the last byte is not all ones" + describe(frame.words[0]);
  if (std::any_of(spare, lanes.end(), [](uint32_t symbol) { return symbol; }))
    return "the spare lanes of the last beat are not zero" + describe(frame.words[0]);
  Symbols got(code.shown.size());
  for (size_t place = 0; place < job.depth; place++) {
    Word& word = frame.words[place];
    for (size_t i = 0; i < got.size(); i++)
      got[i] = lanes[i * job.depth + place] ^ (job.output == Job::ERRORS ? word.given[i] : 0);
    if (string wrong = judge(word, got, statuses[place]); !wrong.empty())
      return job.depth > 1 ? "in word " + to_string(place) + " of a frame, " + wrong : wrong;
  }
  return "";
}

}  // namespace
