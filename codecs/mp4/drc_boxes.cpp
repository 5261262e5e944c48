#include <map>

#include "io/bit_reader.hpp"
#include "mp4/level_boxes.hpp"

// The published layouts follow MPEG's reference software, which may be older than the final text.
// So a box must fit exactly, and other versions are refused.
namespace periphon::codecs {
namespace {

using Sequence = std::vector<DrcBand>;

constexpr std::size_t max_bands = 17;  // There are 16 crossover frequencies.
constexpr unsigned ducks_others = 1U << 10;
constexpr std::array<std::string_view, 7> draft_effects{"night",  "noisy", "limited", "clipping",
                                                        "effect", "fade",  "dialog"};
constexpr std::array<std::string_view, 12> published_effects{
    "night",  "noisy",    "limited",  "low-level", "dialog",     "general",
    "expand", "artistic", "clipping", "fade",      "duck-other", "duck-self"};

std::vector<std::string> effect_names(std::uint32_t bits, std::span<const std::string_view> names) {
  std::vector<std::string> effects;
  for (std::size_t bit = 0; bit < names.size(); ++bit) {
    if ((bits >> bit & 1) != 0) effects.emplace_back(names[bit]);
  }
  return effects;
}

/// 2/1024, 3/1024, 2/512 and so on, up to 3/8 of the sample rate.
void set_lower_edge(Sequence& bands, std::size_t band, unsigned index) {
  if (index > 15) fail("a DRC box has the crossover index {}", index);
  bands[band].lower_edge = (2.0 + index % 2) / (1024 >> index / 2);
  if (bands[band].lower_edge <= bands[band - 1].lower_edge)
    fail("a DRC box has crossovers that do not rise");
}

class DrcBoxes {
 public:
  DrcBoxes(std::size_t channels, const std::vector<Downmix>& downmixes)
      : channels_(channels), downmixes_(downmixes) {}

  void read_drcc(ByteReader& fields) {
    const int location = BitReader(fields).take_signed(8);
    std::vector<Sequence> sequences(fields.u8());
    for (Sequence& bands : sequences) {
      bands.resize(fields.u8());
      if (bands.empty() || bands.size() > max_bands)
        fail("its drcc box has a sequence of {} bands", bands.size());
      for (std::size_t band = 0; band < bands.size(); ++band) {
        bands[band].characteristic = fields.u8();
        if (band > 0) set_lower_edge(bands, band, fields.u8());
      }
    }
    keep(fields, "drcc", location, sequences);
  }

  void read_udc1(ByteReader& fields) {
    BitReader bits(fields);
    bits.take(4);
    const int location = bits.take_signed(5);
    const DrcBand band{bits.take(7), 0};
    keep(fields, "udc1", location, {{band}});
  }

  void read_udc2(ByteReader& fields) {
    constexpr unsigned constant_gain = 3;
    BitReader bits(fields);
    bits.take(2);
    const int location = bits.take_signed(5);
    if (bits.take(1) != 0) fields.skip(2);
    std::vector<Sequence> sequences(bits.after(2, 6), Sequence(1));
    for (Sequence& bands : sequences) {
      const unsigned profile = bits.after(2, 2);
      if (bits.after(3, 1) != 0) fields.skip(2);
      if (profile == constant_gain) continue;
      bands.resize(bits.after(3, 4));
      const bool by_frequency = bits.take(1) != 0;
      if (bands.empty() || (bands.size() > 1 && !by_frequency))
        fail("its udc2 box has bands whose frequencies only its codec defines");
      for (DrcBand& band : bands) band.characteristic = bits.after(1, 7);
      for (std::size_t band = 1; band < bands.size(); ++band)
        set_lower_edge(bands, band, bits.after(4, 4));
    }
    keep(fields, "udc2", location, sequences);
  }

  void read_drci(ByteReader& fields) {
    DrcSet set;
    set.form = "drci (draft)";
    set.id = fields.u8();
    const unsigned downmix = fields.u8();
    if (downmix != 0) set.downmix_ids = {downmix == 0xFF ? any_id : downmix};
    fields.skip(1);  // The headroom, whose coding the draft leaves open.
    set.effects = effect_names(fields.u32(), draft_effects);
    if (downmix != 0) set.depends_on = fields.u8();
    const std::size_t channels = fields.u8();
    set.gains_location = BitReader(fields).take_signed(8);
    for (auto& [sequence, members] : channels_by_index(fields, channels, set))
      set.groups.push_back({std::move(members), sequence_at("drcc", set, sequence)});
    keep(fields, std::move(set));
  }

  void read_udi1(ByteReader& fields) {
    DrcSet set = read_published_start(fields, "udi1");
    set.groups.push_back({{}, sequence_at("udc1", set, 1)});
    keep(fields, std::move(set));
  }

  void read_udi2(ByteReader& fields) {
    DrcSet set = read_published_start(fields, "udi2");
    if (std::count(set.effects.begin(), set.effects.end(), "duck-other") > 0) {
      fields.rest();  // Ducking has only stored gains, so the set is listed and does nothing.
      return keep(fields, std::move(set));
    }
    BitReader bits(fields);
    set.depends_on = bits.after(1, 6);
    set.independent = bits.take(1) == 0 || set.depends_on != 0;
    const auto members = channels_by_index(fields, fields.u8(), set);
    std::vector<unsigned> sequences(members.empty() ? 0 : members.rbegin()->first);
    for (unsigned& sequence : sequences) sequence = bits.after(2, 6);
    for (unsigned index = 0; index < sequences.size(); ++index) {
      if (sequences[index] == 0) continue;
      DrcGroup group{{}, sequence_at("udc2", set, sequences[index])};
      if (bits.after(7, 1) != 0) {
        group.cut_scale = bits.take(4) / 8.0;
        group.boost_scale = bits.take(4) / 8.0;
      }
      if (bits.after(7, 1) != 0) {
        const double sign = bits.after(2, 1) != 0 ? -1 : 1;
        group.offset_db = sign * (bits.take(5) + 1) / 4;
      }
      if (!members.contains(index + 1)) continue;
      group.channels = members.at(index + 1);
      set.groups.push_back(std::move(group));
    }
    keep(fields, std::move(set));
  }

  std::vector<DrcSet> sets;

 private:
  static DrcSet read_published_start(ByteReader& fields, std::string_view type) {
    const auto id_of = [](unsigned code) { return code == 0x7F ? any_id : code; };
    DrcSet set;
    set.form = fmt::format("{} (published)", type);
    BitReader bits(fields);
    set.id = bits.after(3, 6);
    set.gains_location = bits.take_signed(5);
    set.downmix_ids = {id_of(bits.take(7))};
    for (unsigned left = bits.take(3); left > 0; --left)
      set.downmix_ids.push_back(id_of(bits.after(1, 7)));
    if (set.downmix_ids.front() == 0) set.downmix_ids.clear();
    const unsigned effects = fields.u16();
    set.effects = effect_names(effects, published_effects);
    if ((effects & ducks_others) == 0 && bits.after(7, 1) != 0)
      fields.skip(1);                           // A limiter's target.
    if (bits.after(7, 1) != 0) fields.skip(2);  // The loudness targets that it suits.
    return set;
  }

  /// Reads an index for each channel. Those at 0 are untouched, and a lone one stands for all.
  std::map<unsigned, std::vector<std::size_t>> channels_by_index(ByteReader& fields,
                                                                 std::size_t count,
                                                                 const DrcSet& set) const {
    std::size_t expected = set.downmix_ids.empty() ? channels_ : 1;
    for (const Downmix& downmix : downmixes_) {
      if (set.downmix_ids == std::vector{downmix.id}) expected = downmix.channels;
    }
    if (count != expected)
      fail("DRC set {} is for {} channels, where its signal has {}", set.id, count, expected);
    std::map<unsigned, std::vector<std::size_t>> members;
    for (std::size_t channel = 0; channel < count; ++channel)
      members[fields.u8()].push_back(channel);
    if (count == 1) members.begin()->second.clear();
    members.erase(0);
    return members;
  }

  const Sequence& sequence_at(const std::string& type, const DrcSet& set,
                              std::size_t number) const {
    const auto found = sequences_.find({type, set.gains_location});
    if (found == sequences_.end() || number > found->second.size())
      fail("DRC set {} uses sequence {} at location {}, which no {} box describes", set.id, number,
           set.gains_location, type);
    return found->second[number - 1];
  }

  void keep(const ByteReader& fields, const std::string& type, int location,
            const std::vector<Sequence>& sequences) {
    if (fields.remaining() > 0) fail("its {} box is longer than its fields", type);
    sequences_.try_emplace({type, location}, sequences);
  }

  void keep(const ByteReader& fields, DrcSet set) {
    if (fields.remaining() > 0) fail("the box of DRC set {} is longer than its fields", set.id);
    if (set.id == 0 || std::any_of(sets.begin(), sets.end(),
                                   [&](const DrcSet& other) { return other.id == set.id; }))
      fail("a DRC set has the ID {}, which is reserved or taken", set.id);
    sets.push_back(std::move(set));
  }

  std::size_t channels_;
  const std::vector<Downmix>& downmixes_;
  std::map<std::pair<std::string, int>, std::vector<Sequence>> sequences_;
};

}  // namespace

std::vector<DrcSet> read_drc_sets(const std::vector<Box>& boxes, std::size_t channels,
                                  const std::vector<Downmix>& downmixes, const Reporter& reporter) {
  DrcBoxes reader(channels, downmixes);
  // Sequences first, wherever they stand.
  for (const auto& kind : {std::pair{"drcc", &DrcBoxes::read_drcc},
                           {"udc1", &DrcBoxes::read_udc1},
                           {"udc2", &DrcBoxes::read_udc2},
                           {"drci", &DrcBoxes::read_drci},
                           {"udi1", &DrcBoxes::read_udi1},
                           {"udi2", &DrcBoxes::read_udi2}}) {
    for (const Box& box : boxes) {
      if (box.type != kind.first) continue;
      read_optional_box(reporter, [&] {
        Fields fields(box);
        if (const unsigned version = fields.u32() >> 24; version != 0)
          return reporter.notice(
              NoticeKind::metadata_ignored,
              fmt::format(
                  "its {} box has version {}, which Periphon does not read; the box is ignored",
                  box.type, version));
        (reader.*kind.second)(fields);
      });
    }
  }
  return reader.sets;
}

}  // namespace periphon::codecs
