#pragma once

#include "libav/libav_decoder.hpp"
#include "mp4/boxes.hpp"
#include "pcm/pcm_decoder.hpp"

namespace periphon::codecs {

/// A sound sample description, in its ISO or QuickTime forms.
class SampleEntry {
 public:
  /// Reads the first entry of an stsd box. `timescale` stands in for a rate that does not fit.
  SampleEntry(const Box& stsd, std::uint32_t timescale);

  /// By an SA3D box, or by its Opus mapping family.
  bool is_ambisonic() const;
  bool is_head_locked() const { return child("SAND").has_value(); }
  /// If so, it is opened by iamf::open_samples, and has no decoder or labels of its own.
  bool is_iamf() const { return type_ == "iamf"; }
  Bytes iamf_configuration() const;
  std::string codec_name() const;
  bool is_decodable() const;
  /// What the entry says. A codec's own configuration can say otherwise.
  std::size_t declared_channels() const;
  /// From the codec's configuration where it can be read, since FFmpeg declares any AAC as stereo.
  std::size_t configured_channels() const;
  /// 0 unless it is PCM.
  std::size_t pcm_frame_bytes() const;
  /// The frames to drop when there is no edit list.
  std::int64_t priming_frames() const;

  /// Throws FileError, naming the codec if we lack it.
  std::unique_ptr<Decoder> make_decoder(Bytes first_packet, const ForEach& for_each) const;

  /// The codec's labels, replaced by those of an SA3D or chan box.
  Labels labels(const Part& part, const Reporter& reporter) const;

  /// Whether the stsd box goes on with one that says something else.
  bool has_other_entries() const { return has_other_entries_; }
  std::optional<Box> child(std::string_view type) const;
  const std::vector<Box>& children() const { return children_; }
  /// Why the children ended early, if they did.
  const std::string& fault() const { return fault_; }

 private:
  void read_children(const Box& parent, std::size_t skip_bytes);
  Box require(std::string_view type) const;
  std::optional<PcmFormat> pcm_format() const;
  std::optional<LibavSetup> libav_setup() const;
  void read_default_iamf_mix();

  std::string type_;
  std::size_t channels_ = 0;
  std::size_t bits_ = 0;
  std::size_t sample_rate_hz_ = 0;
  std::uint32_t lpcm_flags_ = 0;
  std::vector<Box> children_;
  std::string fault_;
  bool has_other_entries_ = false;
  std::optional<Part> default_iamf_mix_;
};

}  // namespace periphon::codecs
