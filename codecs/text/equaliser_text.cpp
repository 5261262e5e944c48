#include "codecs/equaliser_text.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "text/csv.hpp"
#include "text/number.hpp"

namespace periphon::codecs {
namespace {

using Filter = EqualiserSettings::Filter;
using Shape = Filter::Shape;

constexpr std::size_t max_equaliser_filters = 256;
constexpr std::size_t max_equaliser_curves = 8;
constexpr double max_equaliser_db = 100;

struct EqualiserCommand {
  std::string name;  ///< In lower case, without a filter's number. Empty for any other line.
  std::string parameters;
};

EqualiserCommand take_command(std::string_view& text) {
  std::string line(text.substr(0, text.find('\n')));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  line.resize(std::min(line.size(), line.find('#')));
  for (std::size_t at = 0; (at = line.find("\xC2\xA0", at)) != std::string::npos;)
    line.replace(at, 2, 1, ' ');
  for (std::size_t at = 0; (at = line.find("\xE2\x88\x92", at)) != std::string::npos;)
    line.replace(at, 3, 1, '-');
  std::ranges::replace(line, '\t', ' ');
  const std::size_t colon = line.find(':');
  if (colon == std::string::npos) return {};
  std::string name = lower_case(line.substr(0, colon));
  std::erase_if(name, [](char c) { return c == ' ' || (c >= '0' && c <= '9'); });
  return {name, lower_case(line.substr(colon + 1))};
}

/// "1000hz" is two words.
std::vector<std::string> words_and_numbers(const std::string& text) {
  std::string spaced;
  for (const char c : text) {
    if (c >= 'a' && c <= 'z' && c != 'e' && !spaced.empty() && spaced.back() >= '0' &&
        spaced.back() <= '9')
      spaced += ' ';
    spaced += c;
  }
  return split_cells(spaced, ' ');
}

class EqualiserParser {
 public:
  std::array<EqualiserSettings, 2> parse(std::string_view text, const Reporter& reporter) {
    while (!text.empty()) {
      ++line_;
      const auto [name, parameters] = take_command(text);
      words_ = words_and_numbers(parameters);
      if (name == "preamp") read_preamp();
      if (name == "filter") read_filter();
      if (name == "graphiceq") read_curve(parameters);
      if (name == "channel") read_channels();
      if (name != "filter" && after("fc") && after("hz", 0))
        refuse("it looks like a filter, but does not start with \"Filter\"",
               "write it like Filter 1: ON PK Fc 1000 Hz Gain -4 dB Q 2");
      if (name == "device" || name == "stage")
        reporter.notice(
            NoticeKind::metadata_ignored,
            fmt::format("line {}: its choice of {} is ignored, and every filter is applied", line_,
                        name));
      for (const char* other : {"include", "convolution", "copy", "delay", "if", "eval",
                                "vstplugin", "loudnesscorrection"}) {
        if (name == other)
          refuse(fmt::format("the command {} is not supported", name),
                 "leave only Preamp, Filter, GraphicEQ and Channel");
      }
    }
    return ears_;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause, std::string_view remedy) const {
    fail("line {}: {}; {}", line_, cause, remedy);
  }

  double number(const std::string& word, std::string_view what, double low, double high) const {
    const auto value = parse_number(word);
    if (!value || *value < low || *value > high)
      refuse(fmt::format("its {} is \"{}\"", what, printable(word.substr(0, 40))),
             fmt::format("give a number from {} to {}", low, high));
    return *value;
  }

  /// The word that many places after `key`.
  std::optional<std::string> after(std::string_view key, std::ptrdiff_t places = 1) const {
    const auto found = std::ranges::find(words_, key);
    if (found == words_.end()) return std::nullopt;
    return words_.end() - found > places ? found[places] : "";
  }

  template <class Change>
  void change_ears(const Change& change) {
    for (std::size_t ear = 0; ear < 2; ++ear) {
      if (selected_[ear]) change(ears_[ear]);
      if (ears_[ear].filters.size() > max_equaliser_filters ||
          ears_[ear].curves.size() > max_equaliser_curves)
        refuse(fmt::format("the limit is {} filters and {} curves for an ear",
                           max_equaliser_filters, max_equaliser_curves),
               "use fewer");
    }
  }

  void read_preamp() {
    const double db =
        number(words_.empty() ? "" : words_[0], "preamp", -max_equaliser_db, max_equaliser_db);
    change_ears([&](EqualiserSettings& ear) { ear.preamp_db += db; });
  }

  void read_channels() {
    const auto names = [&](std::string_view letter, std::string_view place) {
      return after("all") || after(letter) || after(place);
    };
    selected_ = {names("l", "1"), names("r", "2")};
  }

  double frequency_hz() const {
    std::string word = after("fc").value_or("");
    // Room EQ Wizard groups thousands, and Equalizer APO reads 1.000 and 1,000 as that.
    if (const std::size_t mark = word.find_first_of(".,");
        mark != std::string::npos && mark + 4 == word.size() && mark < 3 &&
        after("fc", 2) != "khz" && parse_number(word) < 20)
      word.erase(mark, 1);
    return number(word, "frequency, Fc,", 0.001, 1e6) * (after("fc", 2) == "khz" ? 1000 : 1);
  }

  /// With a slope instead of a Q. Unless its type ends in C, its frequency is then its corner's.
  void read_shelf_slope(const std::string& type, Filter& filter) const {
    const bool given = words_.size() > 3 && words_[3] == "db";
    const double slope = given ? number(words_[2], "slope", 0.1, 12) / 12 : 0.9;
    const double amplitude = std::pow(10, filter.gain_db / 40);
    filter.q = 1 / std::sqrt((amplitude + 1 / amplitude) * (1 / slope - 1) + 2);
    if (given && !type.ends_with('c'))
      filter.hz *= std::pow(10, (filter.shape == Shape::low_shelf ? 1 : -1) *
                                    std::min(3.0, std::abs(filter.gain_db) / 80 / slope));
  }

  void read_filter() {
    static const std::map<std::string, Shape> shapes{
        {"pk", Shape::peak},       {"peq", Shape::peak},       {"modal", Shape::peak},
        {"ls", Shape::low_shelf},  {"lsc", Shape::low_shelf},  {"lsq", Shape::low_shelf},
        {"hs", Shape::high_shelf}, {"hsc", Shape::high_shelf}, {"hsq", Shape::high_shelf},
        {"lp", Shape::low_pass},   {"lpq", Shape::low_pass},   {"hp", Shape::high_pass},
        {"hpq", Shape::high_pass}, {"bp", Shape::band_pass},   {"no", Shape::notch},
        {"ap", Shape::all_pass}};
    if (words_.empty() || words_[0] == "off" || after("on") == "none") return;
    if (parse_number(after("fc").value_or("")) == 0.0) return;  // An unused slot.
    const std::string type = words_[0] == "on" ? after("on").value_or("") : "";
    if (!shapes.contains(type))
      refuse(fmt::format("its filter type is \"{}\"", printable(upper_case(type.substr(0, 40)))),
             "write it like Filter 1: ON PK Fc 1000 Hz Gain -4 dB Q 2");
    Filter filter{shapes.at(type), frequency_hz()};
    const bool shelf = filter.shape == Shape::low_shelf || filter.shape == Shape::high_shelf;
    if (shelf || filter.shape == Shape::peak)
      filter.gain_db =
          number(after("gain").value_or(""), "gain", -max_equaliser_db, max_equaliser_db);
    if (const auto octaves = after("oct")) {
      filter.q = 0.5 / std::sinh(std::numbers::ln2 / 2 * number(*octaves, "bandwidth", 0.001, 10));
    } else if (after("q") || filter.shape == Shape::peak || filter.shape == Shape::all_pass) {
      filter.q = number(after("q").value_or(""), "Q", 0.01, 1000);
    } else if (shelf) {
      read_shelf_slope(type, filter);
    } else {
      filter.q = filter.shape == Shape::notch ? 30 : std::sqrt(0.5);
    }
    change_ears([&](EqualiserSettings& ear) { ear.filters.push_back(filter); });
  }

  void read_curve(const std::string& parameters) {
    EqualiserSettings::Curve curve;
    for (const std::string& point : split_cells(parameters, ';')) {
      const std::vector<std::string> pair = split_cells(point, ' ');
      if (pair.size() != 2)
        refuse(fmt::format("\"{}\" is not a frequency and a gain", printable(point.substr(0, 40))),
               "write it like GraphicEQ: 20 -2.5; 40 -2");
      curve.emplace_back(number(pair[0], "frequency", 0, 1e6),
                         number(pair[1], "gain", -max_equaliser_db, max_equaliser_db));
    }
    if (curve.empty())
      refuse("GraphicEQ has no frequencies", "write it like GraphicEQ: 20 -2.5; 40 -2");
    std::ranges::sort(curve);
    change_ears([&](EqualiserSettings& ear) { ear.curves.push_back(curve); });
  }

  std::array<EqualiserSettings, 2> ears_;
  std::array<bool, 2> selected_{true, true};
  std::vector<std::string> words_;
  std::size_t line_ = 0;
};

}  // namespace

bool is_equaliser_text(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return false;
  while (!text.empty()) {
    const std::string name = take_command(text).name;
    if (name == "preamp" || name == "filter" || name == "graphiceq" || name == "include" ||
        name == "convolution")
      return true;
  }
  return false;
}

std::array<EqualiserSettings, 2> parse_equaliser_text(std::string_view text,
                                                      const Reporter& reporter) {
  return EqualiserParser().parse(text, reporter);
}

}  // namespace periphon::codecs
