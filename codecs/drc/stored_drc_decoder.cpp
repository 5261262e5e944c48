#include "drc/stored_drc_decoder.hpp"

#include <algorithm>
#include <deque>
#include <map>

#include "drc/channel_matcher.hpp"

namespace periphon::codecs {
namespace {

/// A decoder that starts late is fed these first, to fill its overlap.
constexpr std::size_t priming_packets = 4;

class StoredDrcDecoder final : public Decoder {
 public:
  StoredDrcDecoder(std::unique_ptr<Decoder> plain, DrcCodec codec, MakeDrcDecoder make)
      : plain_(std::move(plain)),
        make_(std::move(make)),
        wanted_(plain_->coded_channels(), StoredDrc::none),
        applied_(wanted_) {
    part_ = plain_->part();
    part_.drc_codec = codec;
    sample_rate_hz_ = plain_->sample_rate_hz();
    preroll_frames_ = plain_->preroll_frames();
    exact_reach_frames_ = plain_->exact_reach_frames();
    grid_frames_ = plain_->grid_frames();
  }

  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    wanted_ = channels;
    wanted_.resize(coded_channels(), StoredDrc::none);
    if (part_.drc_codec == DrcCodec::aac)
      std::ranges::replace(wanted_, StoredDrc::heavy, StoredDrc::none);
    if (recent_.empty()) applied_ = wanted_;
  }

  std::optional<Block> decode(ByteView packet) override {
    start_and_stop_decoders();
    remember(packet);
    const auto plain = plain_->decode(packet);
    failed_with_gains_ = false;
    for (auto& [kind, path] : paths_) {
      const auto block = path.decoder->decode(packet);
      failed_with_gains_ =
          failed_with_gains_ || (plain && (!block || block->frames != plain->frames));
      path.block = block.value_or(Block{});
    }
    if (!plain || failed_with_gains_) return std::nullopt;
    return paths_.empty() || plain->frames == 0 ? *plain : mix(*plain);
  }

  std::string_view fault() const override {
    return failed_with_gains_ ? "a packet cannot be decoded with its stored DRC gains"
                              : plain_->fault();
  }

  void reset() override {
    plain_->reset();
    paths_.clear();
    recent_.clear();
    applied_ = wanted_;
  }

 private:
  struct Path {
    std::unique_ptr<Decoder> decoder;
    std::optional<ChannelMatcher> matcher;  ///< If its channels come in another order.
    Block block;
  };

  void start_and_stop_decoders() {
    for (const StoredDrc kind : {StoredDrc::light, StoredDrc::heavy}) {
      if (std::ranges::count(wanted_, kind) + std::ranges::count(applied_, kind) == 0) {
        paths_.erase(kind);
      } else if (!paths_.contains(kind)) {
        Path path{make_(kind), std::nullopt, {}};
        if (path.decoder->coded_channels() < coded_channels())
          fail(
              "its stored DRC gains cannot be applied to all its channels; use another DRC effect");
        if (part_.drc_codec == DrcCodec::aac)
          path.matcher.emplace(coded_channels(), path.decoder->coded_channels());
        for (const Bytes& packet : recent_) path.decoder->decode(packet);
        paths_.emplace(kind, std::move(path));
      }
    }
  }

  void remember(ByteView packet) {
    recent_.emplace_back(packet.begin(), packet.end());
    if (recent_.size() > priming_packets) recent_.pop_front();
  }

  Block mix(const Block& plain) {
    for (auto& [kind, path] : paths_) {
      if (path.matcher) path.matcher->add(plain, path.block);
    }
    const auto samples_of = [&](StoredDrc kind, std::size_t channel) {
      if (kind == StoredDrc::none) return plain[channel];
      const Path& path = paths_.at(kind);
      return path.block[path.matcher ? path.matcher->other_of(channel) : channel];
    };
    samples_.reserve(coded_channels(), plain.frames);
    for (std::size_t channel = 0; channel < coded_channels(); ++channel) {
      const float* from = samples_of(applied_[channel], channel);
      const float* to = samples_of(wanted_[channel], channel);
      for (std::size_t frame = 0; frame < plain.frames; ++frame)
        samples_[channel][frame] = from[frame] + (to[frame] - from[frame]) *
                                                     static_cast<float>(frame + 1) /
                                                     static_cast<float>(plain.frames);
    }
    applied_ = wanted_;
    return samples_.block(plain.frames);
  }

  std::unique_ptr<Decoder> plain_;
  MakeDrcDecoder make_;
  std::vector<StoredDrc> wanted_;
  std::vector<StoredDrc> applied_;
  std::map<StoredDrc, Path> paths_;
  std::deque<Bytes> recent_;
  bool failed_with_gains_ = false;
};

}  // namespace

std::unique_ptr<Decoder> with_stored_drc(std::unique_ptr<Decoder> plain, DrcCodec codec,
                                         MakeDrcDecoder make) {
  return std::make_unique<StoredDrcDecoder>(std::move(plain), codec, std::move(make));
}

}  // namespace periphon::codecs
