#include "iamf/channel_layouts.hpp"

#include <array>
#include <cmath>

#include "codecs/units.hpp"

namespace periphon::codecs::iamf {
namespace {

/// The values are the bits of recon_gain_flags. With five around, the sides are Ls and Rs.
enum Slot : std::uint8_t {
  left,
  centre,
  right,
  left_side,
  right_side,
  left_top,
  right_top,
  left_rear,
  right_rear,
  left_top_back,
  right_top_back,
  lfe
};

constexpr Speaker low_frequency{0, 0, true};

/// By loudspeaker_layout.
constexpr std::array<std::pair<const char*, SpeakerCounts>, 10> plain_layouts{
    {{"mono", {1, 0}},
     {"stereo", {2, 0}},
     {"5.1", {5, 0}},
     {"5.1.2", {5, 2}},
     {"5.1.4", {5, 4}},
     {"7.1", {7, 0}},
     {"7.1.2", {7, 2}},
     {"7.1.4", {7, 4}},
     {"3.1.2", {3, 2}},
     {"binaural", {2, 0}}}};

struct ExpandedLayout {
  const char* name;
  std::vector<Speaker> pairs;  ///< Their left loudspeakers, in coded order.
  std::vector<Speaker> singles = {};
};

/// By expanded_loudspeaker_layout, at the angles of ITU-R BS.2051.
const std::vector<ExpandedLayout>& known_expanded_layouts() {
  static const std::vector<ExpandedLayout> layouts{
      {"LFE", {}, {low_frequency}},
      {"a surround pair", {{110, 0}}},
      {"a side pair", {{90, 0}}},
      {"a rear pair", {{135, 0}}},
      {"a top front pair", {{45, 30}}},
      {"a top back pair", {{135, 30}}},
      {"four on top", {{45, 30}, {135, 30}}},
      {"3.0", {{30, 0}}, {{0, 0}}},
      {"9.1.6",
       {{30, 0}, {60, 0}, {90, 0}, {135, 0}, {45, 30}, {90, 30}, {135, 30}},
       {{0, 0}, low_frequency}},
      {"a wide pair", {{60, 0}}},
      {"a side pair", {{90, 0}}},
      {"a top side pair", {{90, 30}}},
      {"six on top", {{45, 30}, {90, 30}, {135, 30}}}};
  return layouts;
}

std::vector<Speaker> in_coded_order(const ExpandedLayout& layout) {
  std::vector<Speaker> speakers;
  for (const Speaker& pair : layout.pairs) {
    speakers.push_back(pair);
    speakers.push_back({-pair.azimuth_degrees, pair.elevation_degrees});
  }
  speakers.insert(speakers.end(), layout.singles.begin(), layout.singles.end());
  return speakers;
}

/// The order of 22.2 in a WAVE file. The top sides have no place in a mask, and so come last.
std::vector<Speaker> in_wave_order(std::vector<Speaker> speakers) {
  constexpr std::array<Speaker, 10> order{{{60, 0},
                                           {0, 0},
                                           low_frequency,
                                           {135, 0},
                                           {110, 0},
                                           {30, 0},
                                           {90, 0},
                                           {45, 30},
                                           {135, 30},
                                           {90, 30}}};
  const bool has_wide_pair = speakers.front().azimuth_degrees == 60 || speakers.size() > 6;
  std::ranges::stable_sort(speakers, {}, [&](Speaker speaker) {
    speaker.azimuth_degrees = std::abs(speaker.azimuth_degrees);
    return speaker == Speaker{30, 0} && !has_wide_pair ? order.begin()
                                                       : std::ranges::find(order, speaker);
  });
  return speakers;
}

std::vector<Slot> slots_in_wave_order(const SpeakerCounts& counts) {
  if (counts.middle == 1) return {left};
  std::vector<Slot> slots{left, right};
  const auto add = [&](bool present, Slot first, Slot second) {
    if (present) slots.insert(slots.end(), {first, second});
  };
  add(counts.middle >= 3, centre, lfe);
  add(counts.middle == 7, left_rear, right_rear);
  add(counts.middle >= 5, left_side, right_side);
  add(counts.upper >= 2, left_top, right_top);
  add(counts.upper == 4, left_top_back, right_top_back);
  return slots;
}

Speaker speaker_at(Slot slot, const SpeakerCounts& counts) {
  if (slot == lfe) return low_frequency;
  if (slot == centre || counts.middle == 1) return {0, 0};
  const bool five = counts.middle == 5;
  if (slot == left || slot == right) return {slot == left ? 30.0 : -30.0, 0};
  const std::array<Speaker, 4> pairs{
      {{five ? 110.0 : 90.0, 0}, {five ? 30.0 : 45.0, 30}, {135, 0}, {five ? 110.0 : 135.0, 30}}};
  const auto index = static_cast<std::size_t>(slot - left_side);
  Speaker speaker = pairs[index / 2];
  if (index % 2 == 1) speaker.azimuth_degrees = -speaker.azimuth_degrees;
  return speaker;
}

/// The channels that a layer carries, in coded order. Mono is `left`.
struct ChannelGroup {
  std::vector<Slot> pairs;  ///< Their left ones.
  std::vector<Slot> singles;
};

bool crosses(const SpeakerCounts& before, const SpeakerCounts& now, std::size_t middle) {
  return before.middle < middle && middle <= now.middle;
}

ChannelGroup group_between(const SpeakerCounts& before, const SpeakerCounts& now) {
  const bool first = before.middle == 0;
  ChannelGroup group;
  const auto add = [](std::vector<Slot>& slots, bool present, Slot slot) {
    if (present) slots.push_back(slot);
  };
  add(group.pairs, crosses(before, now, first ? 2 : 5), left);
  add(group.pairs, crosses(before, now, first ? 5 : 7), left_side);
  add(group.pairs, first && now.middle == 7, left_rear);
  add(group.pairs, now.upper > before.upper, left_top);
  add(group.pairs, before.upper == 0 && now.upper == 4, left_top_back);
  add(group.singles, crosses(before, now, 3), centre);
  add(group.singles, crosses(before, now, 3), lfe);
  add(group.singles, first ? now.middle == 1 : crosses(before, now, 2), left);
  return group;
}

Slot on_side(Slot slot, std::size_t side) {
  return static_cast<Slot>(slot + (slot == left ? 2 : 1) * side);
}

/// Each channel so far, as a sum of the coded ones.
class LayerStack {
 public:
  using Sum = std::array<double, recon_gain_channels>;

  explicit LayerStack(const Demixing& demixing) : gains_(gains_of(demixing)) {}

  void add(const Layer& layer) {
    const SpeakerCounts now = plain_layouts.at(layer.layout).second;
    const ChannelGroup group = group_between(counts_, now);
    std::array<Sum, recon_gain_channels> pairs{};
    std::array<Sum, recon_gain_channels> singles{};
    for (const Slot slot : group.pairs) {
      // Output gains are for channels that are mixed down from others.
      const bool mixed = slot == left ? now.middle <= 3 : slot != left_side || now.middle == 5;
      for (const std::size_t side : {0U, 1U})
        pairs[on_side(slot, side)] = next_channel(layer, on_side(slot, side), mixed);
    }
    for (const Slot slot : group.singles) singles[slot] = next_channel(layer, slot, true);

    if (counts_.middle == 0) {
      for (std::size_t slot = 0; slot < sums_.size(); ++slot)
        sums_[slot] = combined(1, pairs[slot], 1, singles[slot]);
    } else {
      undo_front(now, singles);
      for (const std::size_t side : {0U, 1U}) undo_side(now, pairs, side);
    }
    counts_ = now;
  }

  Demixer result() const {
    const std::vector<Slot> slots = slots_in_wave_order(counts_);
    Demixer demixer{Matrix(slots.size(), coded_), {}};
    for (std::size_t row = 0; row < slots.size(); ++row) {
      const Sum& sum = sums_[slots[row]];
      for (std::size_t column = 0; column < coded_; ++column)
        demixer.gains(row, column) = static_cast<float>(sum[column]);
      demixer.recon_bits.push_back(recovered_[slots[row]] ? std::optional<std::size_t>(slots[row])
                                                          : std::nullopt);
    }
    return demixer;
  }

 private:
  static Sum combined(double a, Sum first, double b, const Sum& second) {
    for (std::size_t index = 0; index < first.size(); ++index)
      first[index] = a * first[index] + b * second[index];
    return first;
  }

  Sum next_channel(const Layer& layer, Slot slot, bool mixed) {
    constexpr std::array<unsigned, recon_gain_channels> gain_flags{32, 0, 16, 8, 4, 2, 1};
    Sum sum{};
    sum.at(coded_++) =
        mixed && (layer.gain_flags & gain_flags[slot]) != 0 ? decibels_to_gain(layer.gain_db) : 1;
    return sum;
  }

  void carry(Slot slot, const Sum& sum) {
    sums_[slot] = sum;
    recovered_[slot] = false;
  }
  void recover(Slot slot, const Sum& sum) {
    sums_[slot] = sum;
    recovered_[slot] = true;
  }

  void undo_front(const SpeakerCounts& now, const std::array<Sum, recon_gain_channels>& carried) {
    if (crosses(counts_, now, 2)) {
      recover(right, combined(2, sums_[left], -1, carried[left]));
      carry(left, carried[left]);
    }
    if (!crosses(counts_, now, 3)) return;
    for (const Slot slot : {centre, lfe}) carry(slot, carried[slot]);
    for (const Slot slot : {left, right})
      recover(slot, combined(1, sums_[slot], -0.707, carried[centre]));
  }

  void undo_side(const SpeakerCounts& now, const std::array<Sum, recon_gain_channels>& carried,
                 std::size_t side) {
    const Slot front = on_side(left, side);
    const Slot beside = on_side(left_side, side);
    const Slot top = on_side(left_top, side);
    const Slot top_back = on_side(left_top_back, side);
    if (crosses(counts_, now, 5)) {
      const Sum surround = combined(1, sums_[front], -1, carried[front]);
      recover(beside, combined(1 / gains_.delta, surround, 0, {}));
      if (counts_.upper > 0) recover(top, combined(1, sums_[top], -gains_.weight, surround));
      carry(front, carried[front]);
    }
    if (crosses(counts_, now, 7)) {
      recover(on_side(left_rear, side), combined(1 / gains_.beta, sums_[beside],
                                                 -gains_.alpha / gains_.beta, carried[beside]));
      carry(beside, carried[beside]);
    }
    if (now.upper == counts_.upper) return;
    counts_.upper == 0 ? carry(top_back, carried[top_back])
                       : recover(top_back, combined(1 / gains_.gamma, sums_[top], -1 / gains_.gamma,
                                                    carried[top]));
    carry(top, carried[top]);
  }

  DemixingGains gains_;
  SpeakerCounts counts_;
  std::size_t coded_ = 0;
  std::array<Sum, recon_gain_channels> sums_{};
  std::array<bool, recon_gain_channels> recovered_{};
};

void check_substreams(const Layer& layer, std::size_t pairs, std::size_t singles) {
  if (layer.coupled_substreams != pairs || layer.substreams != pairs + singles)
    fail_malformed("its layer of {} has {} substreams with {} coupled, where it needs {} with {}",
                   layout_of(layer).name, layer.substreams, layer.coupled_substreams,
                   pairs + singles, pairs);
}

}  // namespace

void check_layers(const AudioElement& element) {
  const std::vector<Layer>& layers = element.layers;
  std::size_t substreams = 0;
  for (const Layer& layer : layers) substreams += layer.substreams;
  if (substreams > element.substream_ids.size() ||
      (substreams < element.substream_ids.size() && !element.has_unknown_layers))
    fail_malformed("its layers have {} substreams, and their element has {}", substreams,
                   element.substream_ids.size());
  const Layer& first = layers.front();
  if (first.layout == expanded_layouts) {
    if (first.expanded_layout >= known_expanded_layouts().size())
      fail_later_version(fmt::format("expanded layout {}", first.expanded_layout));
    if (layers.size() > 1) fail_malformed("its expanded layout has further layers");
    const ExpandedLayout& layout = known_expanded_layouts()[first.expanded_layout];
    return check_substreams(first, layout.pairs.size(), layout.singles.size());
  }
  if (first.layout > binaural_layout) fail_later_version(fmt::format("layout {}", first.layout));
  SpeakerCounts before;
  for (std::size_t index = 0; index < layers.size(); ++index) {
    const Layer& layer = layers[index];
    const SpeakerCounts now = plain_layouts.at(layer.layout).second;
    const bool binaural = first.layout == binaural_layout || layer.layout == binaural_layout;
    if (now.middle < before.middle || now.upper < before.upper || now == before ||
        (binaural && index > 0))
      fail_malformed("its layer of {} cannot follow one of {}", layout_of(layer).name,
                     layout_of(layers[index - 1]).name);
    const ChannelGroup group = group_between(before, now);
    check_substreams(layer, group.pairs.size(), group.singles.size());
    before = now;
  }
  if (layers.size() > 1 && !has_known_demixing(element))
    fail_later_version("another way of demixing");
}

DemixingGains gains_of(const Demixing& demixing) {
  constexpr std::array<DemixingGains, 3> modes{
      {{1, 1, 0.707, 0.707, 0}, {0.707, 0.707, 0.707, 0.707, 0}, {1, 0.866, 0.866, 0.866, 0}}};
  constexpr std::array<double, max_weight_index + 1> weights{
      0, 0.0179, 0.0391, 0.0658, 0.1038, 0.25, 0.3962, 0.4342, 0.4609, 0.4821, 0.5};
  DemixingGains gains = modes.at(demixing.mode % 4);
  gains.weight = weights.at(demixing.weight_index);
  return gains;
}

ChannelLayout layout_of(const Layer& layer) {
  if (layer.layout == expanded_layouts) {
    const ExpandedLayout& expanded = known_expanded_layouts().at(layer.expanded_layout);
    return {expanded.name, in_wave_order(in_coded_order(expanded)), 0, {}};
  }
  constexpr std::array<std::uint32_t, 10> masks{0x4,   0x3,    0x3F,    0x503F, 0x2D03F,
                                                0x63F, 0x563F, 0x2D63F, 0x500F, 0x3};
  const auto& [name, counts] = plain_layouts.at(layer.layout);
  ChannelLayout layout{name, {}, masks.at(layer.layout), counts};
  for (const Slot slot : slots_in_wave_order(counts))
    layout.speakers.push_back(speaker_at(slot, counts));
  return layout;
}

Demixer demixer_for(std::span<const Layer> layers, const Demixing& demixing) {
  if (layers.front().layout == expanded_layouts) {
    const auto coded = in_coded_order(known_expanded_layouts().at(layers.front().expanded_layout));
    const auto speakers = in_wave_order(coded);
    Demixer demixer{Matrix(coded.size(), coded.size()), {}};
    demixer.recon_bits.resize(coded.size());
    for (std::size_t row = 0; row < coded.size(); ++row)
      demixer.gains(row, static_cast<std::size_t>(std::ranges::find(coded, speakers[row]) -
                                                  coded.begin())) = 1;
    return demixer;
  }
  LayerStack stack(layers.size() > 1 ? demixing : Demixing{});
  for (const Layer& layer : layers) stack.add(layer);
  return stack.result();
}

}  // namespace periphon::codecs::iamf
