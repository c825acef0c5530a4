// Soft decisions in the native harness: the reliabilities of its words, and the answer that Chase's algorithm
// defines. A trial is decoded by a table of all the correctable patterns, so again no algebra takes part.

#include <unordered_map>

namespace {

// The bounded-distance decoder of a mode's longest word.
class Leaders {
  std::vector<uint64_t> columns;  // the syndrome of each position
  std::unordered_map<uint64_t, uint32_t> first_error;  // without it, the pattern is another entry

  void add(uint64_t syndrome, uint32_t below, uint32_t errors) {
    for (uint32_t position = 0; errors && position < below; position++) {
      first_error[syndrome ^ columns[position]] = position;
      add(syndrome ^ columns[position], position, errors - 1);
    }
  }

 public:
  explicit Leaders(const Mode& mode) : columns(mode.n) {
    const size_t checks = mode.n - mode.k;
    for (size_t i = 0; i < checks; i++) {
      columns[mode.parity[i]] = uint64_t{1} << i;
      for (size_t j = 0; j < mode.k; j++) columns[mode.information[j]] |= uint64_t{mode.rows[j * checks + i]} << i;
    }
    add(0, mode.n, (mode.d - 1) / 2);
  }
  // Whether a codeword lies within the radius. If so, the word becomes that.
  bool correct(const Code& code, Symbols& word) const {
    uint64_t syndrome = 0;
    for (size_t i = 0; i < code.n; i++) syndrome ^= word[i] != code.mask[i] ? columns[code.dropped + i] : 0;
    while (syndrome) {
      const auto entry = first_error.find(syndrome);
      if (entry == first_error.end() || entry->second < code.dropped) return false;
      word[entry->second - code.dropped] ^= 1, syndrome ^= columns[entry->second];
    }
    return true;
  }
};

std::unordered_map<uint32_t, Leaders> leaders;  // by a mode's value, for those that have a table

// Gives the word the codeword of least metric, and of equals the first trial's.
void find_answer(Word& word, const Leaders& table) {
  uint64_t least = ~uint64_t{0};
  word.answer = Word::FAILURE;
  for (uint32_t trial = 0; trial < 1u << word.doubtful.size(); trial++) {
    Symbols tried = word.flipped(trial);
    if (table.correct(*word.code, tried) && word.metric(tried) < least)
      least = word.metric(tried), word.codeword = tried, word.answer = Word::CODEWORD;
  }
}

// Makes a hard word the one that `trial` tests. If it is to be `decisive`, the doubtful bits avoid its errors,
// which are the next least reliable, so that the trial's codeword nearly always wins. Otherwise the
// reliabilities come from any range, and a narrow one has ties of every kind.
Word softened(Word word, uint32_t trial, bool decisive, Random& random) {
  const uint32_t n = word.code->n, values = 1 << job.soft - 1, chase = std::min(job.chase, n);
  word.reliability.assign(n, values - 1);
  if (decisive) {
    const uint32_t level = random.below(values / 2);
    Symbols right;
    for (uint32_t i = 0; i < n; i++)
      if (word.given[i] != word.codeword[i]) word.reliability[i] = level + 1;
      else right.push_back(i);
    for (uint32_t i = 0; i < chase && i < right.size(); i++) {
      std::swap(right[i], right[i + random.below(right.size() - i)]);
      word.reliability[right[i]] = random.below(level + 1);
    }
  } else {
    const uint32_t range = 1 << random.below(job.soft), least = random.below(values - range + 1);
    for (uint32_t& each : word.reliability) each = least + random.below(range);
  }
  word.doubtful.resize(n), std::iota(word.doubtful.begin(), word.doubtful.end(), 0);
  std::partial_sort(word.doubtful.begin(), word.doubtful.begin() + chase, word.doubtful.end(), [&](uint32_t a, uint32_t b) {
    return std::pair(word.reliability[a], a) < std::pair(word.reliability[b], b);
  });
  word.doubtful.resize(chase);
  word.given = word.flipped(word.trial = trial), word.answer = Word::UNKNOWN;
  if (const auto table = leaders.find(word.code->mode.value); table != leaders.end()) find_answer(word, table->second);
  return word;
}

// Each word of a source as the one that each trial tests.
template <class Source>
struct InEachTrial {
  Source source;
  uint32_t trial = (1 << job.chase) - 1;

  explicit InEachTrial(Source source) : source(std::move(source)) {}
  bool advance() { return (trial = (trial + 1) % (1 << job.chase)) || source.advance(); }
  Word make(Random& random) const { return softened(source.make(random), trial, true, random); }
};

// Each word of a sample as the one that a random trial tests.
struct SoftSample : Sample {
  Frame make(Random& random) const {
    Frame frame = Sample::make(random);
    for (Word& word : frame.words) {
      const uint32_t trial = random.below(1 << job.chase);
      word = softened(std::move(word), trial, random.below(2), random);
    }
    return frame;
  }
};

}  // namespace
