#include "iamf/descriptors.hpp"

#include <array>
#include <tuple>

#include "iamf/channel_layouts.hpp"

namespace periphon::codecs::iamf {
namespace {

constexpr unsigned highest_profile = 2;

Parameter read_parameter(ObuFields& fields) {
  Parameter parameter;
  parameter.id = fields.leb128();
  parameter.rate_hz = fields.leb128();
  if (fields.u8() >= 0x80) return parameter;
  BlockTiming& timing = parameter.timing.emplace(BlockTiming{});
  timing.duration = fields.leb128();
  timing.constant_duration = fields.leb128();
  for (std::uint32_t left = timing.constant_duration == 0 ? fields.leb128() : 0; left > 0; --left)
    timing.durations.push_back(fields.leb128());
  return parameter;
}

Parameter read_mix_gain(ObuFields& fields) {
  Parameter gain = read_parameter(fields);
  gain.default_db = fields.decibels();
  return gain;
}

void read_scene(ObuFields& fields, AudioElement& element) {
  constexpr std::uint8_t silent = 255;
  const std::uint32_t mode = fields.leb128();
  if (mode > 1) fail_later_version(fmt::format("ambisonics mode {}", mode));
  const std::size_t components = fields.u8();
  const std::size_t substreams = fields.u8();
  element.coupled_substreams = mode == 1 ? fields.u8() : 0;
  if (const auto shape = field_shape(components); !shape || shape->head_locked)
    fail_malformed("its scene has {} components, which is no ambisonic order", components);
  if (substreams != element.substream_ids.size() || element.coupled_substreams > substreams)
    fail_malformed("its scene's counts of substreams disagree");
  Matrix& matrix = element.to_field.emplace(components, substreams + element.coupled_substreams);
  for (std::size_t row = 0; mode == 0 && row < components; ++row) {
    const std::uint8_t column = fields.u8();
    if (column == silent) continue;
    if (column >= substreams)
      fail_malformed("its scene maps a component to substream {} of {}", column, substreams);
    matrix(row, column) = 1;
  }
  for (std::size_t index = 0; mode == 1 && index < matrix.gains.size(); ++index)
    matrix(index % components, index / components) = static_cast<float>(fields.i16()) / 32768;
}

void read_layers(ObuFields& fields, AudioElement& element) {
  for (int left = fields.u8() >> 5; left > 0; --left) {
    const unsigned flags = fields.u8();
    Layer layer{.layout = flags >> 4, .has_recon_gain = (flags & 4) != 0};
    // Its syntax is unknown too, and later layers build on it.
    if (!element.layers.empty() && layer.layout > binaural_layout) {
      element.has_unknown_layers = true;
      break;
    }
    layer.substreams = fields.u8();
    layer.coupled_substreams = fields.u8();
    if ((flags & 8) != 0) {
      layer.gain_flags = fields.u8() >> 2U;
      layer.gain_db = fields.decibels();
    }
    if (element.layers.empty() && layer.layout == expanded_layouts)
      layer.expanded_layout = fields.u8();
    element.layers.push_back(layer);
  }
  check_layers(element);
}

void read_element(ObuFields& fields, AudioElement& element) {
  const unsigned type = fields.u8() >> 5U;
  element.codec_id = fields.leb128();
  const std::uint32_t substreams = fields.leb128();
  if (substreams == 0) fail_malformed("an audio element has no substreams");
  if (substreams > max_substreams)
    fail("an audio element has {} substreams, and the limit is {}; export fewer", substreams,
         max_substreams);
  while (element.substream_ids.size() < substreams)
    element.substream_ids.push_back(fields.leb128());
  if (type > 1)
    fail_later_version(type == 2 ? "objects" : fmt::format("an audio element of type {}", type));
  for (std::uint32_t left = fields.leb128(); left > 0; --left) {
    const std::uint32_t kind = fields.leb128();
    if (kind == 1) {
      element.demixing = read_parameter(fields);
      element.default_mode = fields.u8() >> 5U;
      element.default_weight = fields.u8() >> 4U;
    } else if (kind == 2) {
      element.recon_gain = read_parameter(fields);
    } else if (kind > 2) {
      fields.skip(fields.leb128());
    }
  }
  type == 1 ? read_scene(fields, element) : read_layers(fields, element);
}

/// Writers leave 0 or -128 where they have not measured.
std::optional<double> measured_decibels(ObuFields& fields) {
  const double value = fields.decibels();
  return value == 0 || value == -128 ? std::nullopt : std::optional(value);
}

void read_measured_layout(ObuFields& fields, Mix& mix) {
  constexpr std::array<std::pair<const char*, SpeakerCounts>, 14> systems{{{"stereo", {2, 0}},
                                                                           {"5.1", {5, 0}},
                                                                           {"5.1.2", {5, 2}},
                                                                           {"5.1.4", {5, 4}},
                                                                           {"4+5+1", {5, 4, 1}},
                                                                           {"3+7+0", {7, 3}},
                                                                           {"4+9+0", {9, 4}},
                                                                           {"22.2", {10, 9, 3}},
                                                                           {"7.1", {7, 0}},
                                                                           {"7.1.4", {7, 4}},
                                                                           {"7.1.2", {7, 2}},
                                                                           {"3.1.2", {3, 2}},
                                                                           {"mono", {1, 0}},
                                                                           {"9.1.6", {9, 6}}}};
  const unsigned code = fields.u8();
  const unsigned system = code >> 2 & 0xF;
  const bool on_speakers = code >> 6 == 2 && system < systems.size();
  MeasuredLayout layout{"binaural", {}};
  if (on_speakers) std::tie(layout.name, layout.speakers) = systems[system];
  const unsigned kinds = fields.u8();
  layout.integrated_lkfs = measured_decibels(fields);
  layout.sample_peak_db = measured_decibels(fields);
  if ((kinds & 1) != 0) layout.true_peak_db = measured_decibels(fields);
  for (int left = (kinds & 2) != 0 ? fields.u8() : 0; left > 0; --left) {
    const unsigned anchor = fields.u8();
    const auto lkfs = measured_decibels(fields);
    if (anchor == 1) layout.dialogue_lkfs = lkfs;
    if (anchor == 2) layout.album_lkfs = lkfs;
  }
  if (kinds > 3) fields.skip(fields.leb128());
  if (on_speakers || code >> 6 == 3) mix.layouts.push_back(std::move(layout));
}

MixElement read_mix_element(ObuFields& fields, std::size_t labels) {
  MixElement element;
  element.id = fields.leb128();
  for (std::size_t label = 0; label < labels; ++label) fields.string();
  const unsigned mode = fields.u8() >> 6U;
  if (mode > 1) fail_later_version(fmt::format("headphone mode {}", mode));
  element.world_locked = mode == 1;
  // Version 1.1 has readers skip this, though version 2 can offset the element's gain in it.
  fields.skip(fields.leb128());
  element.gain = read_mix_gain(fields);
  return element;
}

/// They only describe the mix, so damage to them does not stop it.
void read_mix_tags(ObuFields& fields, Tags& tags) try {
  for (int left = fields.remaining() > 0 ? fields.u8() : 0; left > 0; --left) {
    std::string name = printable(fields.string());
    tags.emplace_back(std::move(name), fields.string());
  }
} catch (const FileError&) {
  return;
}

void read_mix(ObuFields& fields, Mix& mix) {
  constexpr std::size_t max_labels = 256;
  constexpr std::size_t max_layouts = 256;
  const std::uint32_t labels = fields.leb128();
  if (labels > max_labels)
    fail("it has {} labels, and the limit is {}; export fewer", labels, max_labels);
  while (mix.labels.size() < labels) mix.labels.emplace_back(printable(fields.string()), "");
  for (auto& label : mix.labels) label.second = fields.string();
  const std::uint32_t sub_mixes = fields.leb128();
  if (sub_mixes > 1) fail_later_version(fmt::format("{} sub-mixes", sub_mixes));
  const std::uint32_t elements = sub_mixes == 0 ? 0 : fields.leb128();
  if (elements == 0) fail_malformed("it has no audio elements");
  if (elements > max_mix_elements)
    fail("it has {} elements, and the limit is {}; export fewer", elements, max_mix_elements);
  while (mix.elements.size() < elements) mix.elements.push_back(read_mix_element(fields, labels));
  mix.output_gain = read_mix_gain(fields);
  const std::uint32_t layouts = fields.leb128();
  if (layouts > max_layouts)
    fail("it has {} layouts, and the limit is {}; export fewer", layouts, max_layouts);
  for (std::uint32_t done = 0; done < layouts; ++done) read_measured_layout(fields, mix);
  read_mix_tags(fields, mix.tags);
}

void read_sequence_header(ByteView payload) {
  ObuFields fields(payload, "its sequence header");
  if (fields.text(4) != "iamf") fail_malformed("its sequence header is not IAMF's");
  if (const unsigned profile = fields.u8(); profile > highest_profile)
    fail_later_version(fmt::format("profile {}", profile));
}

template <class Descriptor>
void keeping_fault(void (*read)(ObuFields&, Descriptor&), ObuFields& fields, Descriptor& into) try {
  read(fields, into);
} catch (const FileError& error) {
  into.fault = error.what();
}

/// A copy of one that came before is passed over, whether or not it is marked as redundant.
void read_descriptor(std::uint8_t type, ByteView payload, Descriptors& all) {
  ObuFields fields(payload, type == codec_config_obu    ? "its codec configuration"
                            : type == audio_element_obu ? "an audio element"
                                                        : "its description");
  const std::uint32_t id = fields.leb128();
  if (type == codec_config_obu && !all.codecs.contains(id)) {
    CodecConfig& config = all.codecs[id];
    config.codec = fields.text(4);
    config.frame_size = fields.leb128();
    fields.skip(2);  // The roll distance. Each decoder knows its own.
    const ByteView rest = fields.rest();
    config.decoder_config.assign(rest.begin(), rest.end());
  } else if (type == audio_element_obu && !all.elements.contains(id)) {
    keeping_fault(read_element, fields, all.elements[id]);
  } else if (type == mix_presentation_obu && std::ranges::count(all.mixes, id, &Mix::id) == 0) {
    all.mixes.emplace_back().id = id;
    keeping_fault(read_mix, fields, all.mixes.back());
  }
}

}  // namespace

void fail_later_version(const std::string& what) {
  fail("it needs {}, from a later version of IAMF than 1.1; export it for version 1.1", what);
}

Descriptors read_descriptors(ByteView obus) {
  Descriptors all;
  std::size_t count = 0;
  const bool whole = for_each_obu(obus, [&](const ObuHeader& header, ByteView payload) {
    if (++count > max_descriptors)
      fail("it has over {} descriptors, which is the limit; export fewer mixes", max_descriptors);
    if (header.type == sequence_header_obu) {
      read_sequence_header(payload);
    } else if (header.is_descriptor()) {
      read_descriptor(header.type, payload, all);
    }
  });
  if (!whole) fail_malformed("its IAMF descriptors are cut short or damaged");
  if (all.mixes.empty()) fail_malformed("it has no mix presentation");
  return all;
}

}  // namespace periphon::codecs::iamf
