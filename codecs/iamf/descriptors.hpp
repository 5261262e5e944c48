#pragma once

#include <map>

#include "codecs/reader.hpp"
#include "iamf/obu.hpp"

// What the descriptors of IAMF 1.1.0 say, in sections 3.4 to 3.7.
namespace periphon::codecs::iamf {

inline constexpr std::size_t max_descriptor_bytes = 4 << 20;
inline constexpr std::size_t max_descriptors = 1024;
inline constexpr std::size_t max_substreams = 256;
inline constexpr std::size_t max_mix_elements = 64;

struct CodecConfig {
  std::string codec;  ///< Four letters.
  std::uint32_t frame_size = 0;
  Bytes decoder_config;
};

/// How a parameter block is divided, in ticks.
struct BlockTiming {
  std::uint32_t duration = 0;
  std::uint32_t constant_duration = 0;  ///< 0 if each subblock has its own.
  std::vector<std::uint32_t> durations;
};

struct Parameter {
  std::uint32_t id = 0;
  std::uint32_t rate_hz = 0;
  std::optional<BlockTiming> timing;  ///< Empty if each block states it.
  double default_db = 0;              ///< For a mix gain.
};

struct Layer {
  unsigned layout = 0;
  unsigned expanded_layout = 0;
  std::size_t substreams = 0;
  std::size_t coupled_substreams = 0;
  unsigned gain_flags = 0;
  double gain_db = 0;
  bool has_recon_gain = false;
};

struct AudioElement {
  std::uint32_t codec_id = 0;
  std::vector<std::uint32_t> substream_ids;
  std::string fault;  ///< Why it cannot be played, as "cause; remedy".

  /// For a scene: from its coded channels to ACN/SN3D.
  std::optional<Matrix> to_field;
  std::size_t coupled_substreams = 0;

  /// For channels.
  std::vector<Layer> layers;
  bool has_unknown_layers = false;  ///< After those, of a later version.
  std::optional<Parameter> demixing;
  unsigned default_mode = 0;
  unsigned default_weight = 0;
  std::optional<Parameter> recon_gain;
};

struct MixElement {
  std::uint32_t id = 0;
  bool world_locked = false;  ///< On headphones.
  Parameter gain;
};

/// A layout that a mix was measured on.
struct MeasuredLayout {
  std::string name;
  SpeakerCounts speakers;  ///< None for binaural.
  std::optional<double> integrated_lkfs = std::nullopt;
  std::optional<double> sample_peak_db = std::nullopt;
  std::optional<double> true_peak_db = std::nullopt;
  std::optional<double> dialogue_lkfs = std::nullopt;
  std::optional<double> album_lkfs = std::nullopt;

  bool is_binaural() const { return speakers.middle == 0; }
};

struct Mix {
  std::uint32_t id = 0;
  Tags labels;  ///< Language and text.
  std::vector<MixElement> elements;
  Parameter output_gain;
  std::vector<MeasuredLayout> layouts;
  Tags tags;
  std::string fault;  ///< As in AudioElement.
};

struct Descriptors {
  std::map<std::uint32_t, CodecConfig> codecs;
  std::map<std::uint32_t, AudioElement> elements;
  std::vector<Mix> mixes;
};

/// A fault in an element or a mix is kept in it, since another mix may play. Throws FileError.
Descriptors read_descriptors(ByteView obus);

/// For what a later version of IAMF added.
[[noreturn]] void fail_later_version(const std::string& what);

}  // namespace periphon::codecs::iamf
