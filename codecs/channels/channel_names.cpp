#include "channels/channel_names.hpp"

#include <algorithm>
#include <charconv>
#include <numeric>

#include "channels/conventions.hpp"
#include "codecs/letter_case.hpp"

namespace periphon::codecs {
namespace {

using Places = std::vector<std::size_t>;

std::vector<std::string> words_of_name(const std::string& name) {
  std::vector<std::string> words(1);
  for (const char letter : upper_case(name)) {
    if ((letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9')) {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.size() > 1 && words.back().empty()) words.pop_back();
  return words;
}

std::optional<std::size_t> acn_in_name(const std::string& name) {
  const std::string text = upper_case(name);
  const std::size_t word = text.rfind("ACN");
  if (word == std::string::npos) return std::nullopt;
  const std::size_t digits = std::min(text.find_first_not_of(" _-.", word + 3), text.size());
  std::size_t acn = 0;
  const auto parsed = std::from_chars(text.data() + digits, text.data() + text.size(), acn);
  return parsed.ec == std::errc() ? std::optional(acn) : std::nullopt;
}

/// One letter each of front or back, left or right, and up or down, in any order.
std::optional<std::array<int, 3>> capsule_in_name(const std::string& name) {
  for (const std::string& word : words_of_name(name)) {
    const auto sign = [&](char positive, char negative) {
      return static_cast<int>(std::ranges::count(word, positive) -
                              std::ranges::count(word, negative));
    };
    const std::array signs{sign('F', 'B'), sign('L', 'R'), sign('U', 'D')};
    if (word.size() == 3 && std::ranges::count(signs, 0) == 0) return signs;
  }
  return std::nullopt;
}

/// `field` takes its columns from these places among `channels`.
NamedField placed_among(std::size_t channels, const Places& places, Convention convention,
                        Meaning field) {
  Places taken = places;
  if (channels == places.size() + 2 && std::ranges::max(places) < places.size()) {
    add_head_locked(field, 2);
    taken.insert(taken.end(), {channels - 2, channels - 1});
  }
  Matrix pick(taken.size(), channels);
  for (std::size_t row = 0; row < taken.size(); ++row) pick(row, taken[row]) = 1;
  field.from_channels = field.from_channels * pick;
  NamedField named{convention, std::move(field), {}};
  for (std::size_t channel = 0; channel < channels; ++channel) {
    if (std::ranges::count(taken, channel) == 0) named.left_out.push_back(channel);
  }
  return named;
}

std::optional<NamedField> field_of_capsules(const std::vector<std::string>& names) {
  CapsuleSigns capsules{};
  Places places;
  for (std::size_t channel = 0; channel < names.size() && places.size() < 4; ++channel) {
    const auto capsule = capsule_in_name(names[channel]);
    if (!capsule) continue;
    // The corners of a tetrahedron differ along exactly two axes.
    for (std::size_t other = 0; other < places.size(); ++other) {
      if (std::inner_product(capsule->begin(), capsule->end(), capsules[other].begin(), 0) != -1)
        return std::nullopt;
    }
    capsules[places.size()] = *capsule;
    places.push_back(channel);
  }
  if (places.size() < 4) return std::nullopt;
  return placed_among(names.size(), places, Convention::a_format, a_format_meaning(capsules));
}

std::optional<NamedField> field_of_numbers(const ChannelNames& channels) {
  std::vector<std::optional<std::size_t>> acns;
  for (const std::string& name : channels.names) acns.push_back(acn_in_name(name));
  Places places;
  for (auto at = std::ranges::find(acns, 0U); at != acns.end();
       at = std::ranges::find(acns, places.size()))
    places.push_back(static_cast<std::size_t>(at - acns.begin()));
  const auto shape = field_shape(places.size());
  if (!shape || shape->head_locked || shape->order == 0) return std::nullopt;
  const Convention convention = channels.convention.value_or(Convention::ambix);
  return placed_among(acns.size(), places, convention,
                      convention_meaning(convention, places.size()));
}

/// Empty unless all are there.
Places places_of_letters(const std::string& letters, std::string_view wanted) {
  Places places;
  for (const char letter : wanted) places.push_back(letters.find(letter));
  return std::ranges::count(places, std::string::npos) == 0 ? places : Places{};
}

std::optional<Convention> convention_in_names(const ChannelNames& channels) {
  if (channels.convention) return channels.convention;
  for (const std::string& name : channels.names) {
    for (const std::string& word : words_of_name(name)) {
      if (word == "AMBIX" || word == "FUMA")
        return word == "FUMA" ? Convention::fuma : Convention::ambix;
    }
  }
  return std::nullopt;
}

std::optional<NamedField> field_of_letters(const ChannelNames& channels) {
  std::string letters;
  for (const std::string& name : channels.names) {
    const std::vector<std::string> words = words_of_name(name);
    const auto is_component = [](const std::string& word) {
      return word.size() == 1 && letters_by_acn.find(word) != std::string_view::npos;
    };
    letters += is_component(words.back()) ? words.back() : is_component(words[0]) ? words[0] : "?";
  }
  if (letters.size() > 2 && letters == fuma_letters(letters.size()) &&
      convention_in_names(channels) != Convention::ambix)
    return NamedField{Convention::fuma, convention_meaning(Convention::fuma, letters.size()), {}};
  for (const std::size_t count : {16U, 9U, 4U}) {
    const Places by_acn = places_of_letters(letters, letters_by_acn.substr(0, count));
    if (by_acn.empty()) continue;
    const Places by_fuma = places_of_letters(letters, fuma_letters(count));
    std::optional<Convention> known = convention_in_names(channels);
    if (!known && std::ranges::is_sorted(by_fuma)) known = Convention::fuma;
    if (!known && std::ranges::is_sorted(by_acn)) known = Convention::ambix;
    const Convention convention = known.value_or(Convention::ambix);
    NamedField named =
        placed_among(letters.size(), convention == Convention::fuma ? by_fuma : by_acn, convention,
                     convention_meaning(convention, count));
    named.weights_guessed = !known;
    return named;
  }
  return std::nullopt;
}

}  // namespace

std::string last_word(const std::string& name) { return words_of_name(name).back(); }

std::optional<NamedField> find_named_field(const ChannelNames& channels) {
  if (auto field = field_of_numbers(channels)) return field;
  if (auto field = field_of_letters(channels)) return field;
  return field_of_capsules(channels.names);
}

}  // namespace periphon::codecs
