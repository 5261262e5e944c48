#include "mp4/sample_entry.hpp"

#include <bit>
#include <cmath>

#include "iamf/media.hpp"
#include "mp4/esds.hpp"
#include "mp4/sa3d.hpp"
#include "opus/opus_decoder.hpp"
#include "pcm/core_audio.hpp"

namespace periphon::codecs {
namespace {

bool differs_later(const Box& stsd, const Box& first) try {
  constexpr std::uint64_t most_compared = 16;
  std::optional<Box> entry = first;
  const std::uint64_t count = Fields(stsd, 8).u64() & 0xFFFFFFFF;
  for (std::uint64_t number = 2; number <= count && (entry = stsd.child_at(entry->end)); ++number) {
    if (number > most_compared || entry->type != first.type || entry->payload() != first.payload())
      return true;
  }
  return false;
} catch (const FileError&) {
  return true;
}

}  // namespace

SampleEntry::SampleEntry(const Box& stsd, std::uint32_t timescale) {
  const bool iso_version_1 = Fields(stsd, 1).u8() == 1;
  const auto entry = stsd.child_at(stsd.offset + 8);
  if (!entry) fail_malformed("its stsd box is empty");
  type_ = entry->type;
  has_other_entries_ = differs_later(stsd, *entry);
  Fields fields(*entry, 64);
  fields.skip(8);
  const unsigned version = fields.u16();
  fields.skip(6);
  channels_ = fields.u16();
  bits_ = fields.u16();
  fields.skip(4);
  sample_rate_hz_ = fields.u32() >> 16;
  // Above 65535 Hz the field holds nothing, or the low bits.
  if (sample_rate_hz_ <= 1 || sample_rate_hz_ == (timescale & 0xFFFF)) sample_rate_hz_ = timescale;
  std::size_t fields_bytes = 28;
  if (version == 1 && !iso_version_1) {
    fields_bytes += 16;
  } else if (version == 2) {
    fields_bytes += 36;
    fields.skip(4);
    const auto rate_hz = std::bit_cast<double>(fields.u64());
    sample_rate_hz_ =
        rate_hz > 0 && rate_hz < 1e9 ? static_cast<std::size_t>(std::lround(rate_hz)) : 0;
    channels_ = fields.u32();
    fields.skip(4);
    bits_ = fields.u32();
    lpcm_flags_ = fields.u32();
  }
  read_children(*entry, fields_bytes);
  if (const auto wave = child("wave")) read_children(*wave, 0);
  if (is_iamf()) read_default_iamf_mix();
  if (const auto srat = child("srat")) {
    const std::size_t rate_hz = srat->size() >= 8 ? Fields(*srat, 8).u64() & 0xFFFFFFFF : 0;
    const bool usable = rate_hz >= min_sample_rate_hz && rate_hz <= max_sample_rate_hz;
    if (!usable) fault_ = "its srat box gives no usable rate";
    sample_rate_hz_ = usable ? rate_hz : timescale;
  }
}

void SampleEntry::read_children(const Box& parent, std::size_t skip_bytes) {
  constexpr std::size_t max_boxes = 4096;
  try {
    for (auto box = parent.child_at(parent.offset + skip_bytes); box;
         box = parent.child_at(box->end)) {
      if (children_.size() == max_boxes) fail("its sample entry holds over {} boxes", max_boxes);
      children_.push_back(*box);
    }
  } catch (const FileError& error) {
    fault_ = error.what();
  }
}

std::optional<Box> SampleEntry::child(std::string_view type) const {
  const auto found = std::find_if(children_.begin(), children_.end(),
                                  [type](const Box& box) { return box.type == type; });
  return found == children_.end() ? std::nullopt : std::optional(*found);
}

Box SampleEntry::require(std::string_view type) const {
  auto box = child(type);
  if (!box && !fault_.empty()) throw FileError(fault_);
  if (!box) fail_malformed("its {} track has no {} box", printable(type_), type);
  return *box;
}

std::optional<PcmFormat> SampleEntry::pcm_format() const {
  using Kind = PcmFormat::Kind;
  const auto order = [](bool little) { return little ? Endian::little : Endian::big; };
  if (type_ == "twos" || type_ == "sowt")
    return PcmFormat{Kind::signed_integer, bits_, order(type_ == "sowt")};
  if (type_ == "raw ")
    return PcmFormat{bits_ == 8 ? Kind::unsigned_integer : Kind::signed_integer, bits_,
                     Endian::big};
  if (type_ == "in24" || type_ == "in32" || type_ == "fl32" || type_ == "fl64") {
    const auto enda = child("enda");
    return PcmFormat{type_[0] == 'f' ? Kind::floating : Kind::signed_integer,
                     std::stoul(type_.substr(2)), order(enda && (Fields(*enda).u16() & 0xFF) == 1)};
  }
  if (type_ == "lpcm") {
    const Kind integer =
        (lpcm_flags_ & 4) != 0 || bits_ > 8 ? Kind::signed_integer : Kind::unsigned_integer;
    return PcmFormat{(lpcm_flags_ & 1) != 0 ? Kind::floating : integer, bits_,
                     order((lpcm_flags_ & 2) == 0)};
  }
  if (type_ == "ipcm" || type_ == "fpcm") {
    Fields config(require("pcmC"));
    config.skip(4);
    const bool little = (config.u8() & 1) != 0;
    return PcmFormat{type_ == "fpcm" ? Kind::floating : Kind::signed_integer, config.u8(),
                     order(little)};
  }
  return std::nullopt;
}

std::optional<LibavSetup> SampleEntry::libav_setup() const {
  if (type_ == "mp4a") return from_esds(require("esds"));
  if (type_ == ".mp3") return LibavSetup{"mp3float", "MP3", {}, {}};
  if (type_ == "ac-3") return LibavSetup{"ac3", "AC-3", {}, {}};
  if (type_ == "ec-3") return LibavSetup{"eac3", "E-AC-3", {}, {}};
  if (type_ == "alac") {
    const Box box = require("alac");
    return LibavSetup{"alac", "ALAC", box.source->read_up_to(box.start, 36), {}};
  }
  if (type_ == "fLaC") {
    const Box box = require("dfLa");
    return LibavSetup{"flac", "FLAC", box.source->read_up_to(box.offset + 8, 34), {}};
  }
  return std::nullopt;
}

std::string SampleEntry::codec_name() const {
  if (type_ == "Opus") return "Opus";
  if (is_iamf()) return "IAMF";
  if (pcm_format()) return "PCM";
  if (const auto setup = libav_setup()) return setup->display_name;
  for (const auto& [type, name] : {std::pair{"enca", "encrypted audio"},
                                   {"mha1", "MPEG-H 3D Audio"},
                                   {"mhm1", "MPEG-H 3D Audio"},
                                   {"apac", "Apple APAC"},
                                   {"ac-4", "AC-4"},
                                   {"dtsc", "DTS"},
                                   {"samr", "AMR"},
                                   {"mlpa", "TrueHD"}}) {
    if (type_ == type) return fmt::format("{} ('{}')", name, type);
  }
  return fmt::format("'{}'", printable(type_));
}

Bytes SampleEntry::iamf_configuration() const { return require("iacb").payload(); }

void SampleEntry::read_default_iamf_mix() try {
  default_iamf_mix_ = iamf::describe_samples(iamf_configuration());
} catch (const FileError&) {
  return;  // It is reported if this track is chosen.
}

bool SampleEntry::is_decodable() const {
  if (is_iamf()) return default_iamf_mix_.has_value();
  if (type_ == "Opus" || pcm_format()) return true;
  const auto setup = libav_setup();
  return setup && !setup->decoder_name.empty();
}

bool SampleEntry::is_ambisonic() const {
  if (default_iamf_mix_) return default_iamf_mix_->labels.convention.has_value();
  if (child("SA3D")) return true;
  const auto dops = child("dOps");
  const Bytes family = dops ? dops->source->read_up_to(dops->offset + 10, 1) : Bytes{};
  return family == Bytes{2} || family == Bytes{3};
}

std::size_t SampleEntry::declared_channels() const {
  const auto sa3d = child("SA3D");
  return sa3d && sa3d->size() >= 12 ? (sa3d->size() - 12) / 4 : channels_;
}

std::size_t SampleEntry::configured_channels() const {
  if (default_iamf_mix_) return default_iamf_mix_->to_channels.rows;
  try {
    return make_decoder({}, {})->part().to_channels.rows;
  } catch (const FileError&) {
    return declared_channels();  // It matters only if this track is chosen, and is reported then.
  }
}

std::size_t SampleEntry::pcm_frame_bytes() const {
  const auto format = pcm_format();
  return format ? format->bits / 8 * channels_ : 0;
}

std::int64_t SampleEntry::priming_frames() const {
  return type_ == "Opus" ? parse_dops(require("dOps").payload()).pre_skip_frames : 0;
}

std::unique_ptr<Decoder> SampleEntry::make_decoder(Bytes first_packet,
                                                   const ForEach& for_each) const {
  if (type_ == "Opus") return make_opus_decoder(parse_dops(require("dOps").payload()), for_each);
  if (const auto format = pcm_format())
    return make_pcm_decoder(*format, channels_, sample_rate_hz_);
  auto setup = libav_setup();
  if (!setup || setup->decoder_name.empty()) fail_undecodable(codec_name());
  setup->first_packet = std::move(first_packet);
  setup->declared_rate_hz = sample_rate_hz_;
  return make_libav_decoder(*setup);
}

Labels SampleEntry::labels(const Part& part, const Reporter& reporter) const {
  const std::size_t channels = part.to_channels.rows;
  Labels labels = part.labels;
  if (const auto sa3d = child("SA3D")) {
    try {
      labels = parse_sa3d(sa3d->payload(), channels, reporter);
    } catch (const FileError& error) {
      labels = {};
      labels.fault = error.what();
    }
  } else if (const auto chan = child("chan"); chan && pcm_format() && chan->size() > 4) {
    labels = core_audio_labels(ByteView(chan->payload()).subspan(4), channels);
  }
  labels.low_passed_channel = part.labels.low_passed_channel;
  return labels;
}

}  // namespace periphon::codecs
