#include "iamf/unit_decoder.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "iamf/layer_downmix.hpp"
#include "iamf/substream_decoders.hpp"

namespace periphon::codecs::iamf {
namespace {

constexpr std::size_t max_unit_samples = std::size_t{1} << 24;
/// A downmix whose gains changed at once would click.
constexpr std::size_t downmix_glide_frames = 256;

/// Two gains at their greatest would come near to overflowing what follows.
float amplitude(float decibels) {
  return std::exp2(std::min(decibels, 128.0F) *
                   (std::numbers::log2e_v<float> * std::numbers::ln10_v<float> / 20));
}

class UnitDecoder final : public Decoder {
 public:
  UnitDecoder(std::shared_ptr<const MixState> state, const ForEach& for_each)
      : state_(std::move(state)), mix_(state_->mix) {
    part_ = mix_.part;
    // The others are quick, and may throw.
    part_.decodes_in_parallel = mix_.codec().codec == "Opus";
    if (part_.decodes_in_parallel) for_each_ = for_each;
    for (const Substream& substream : mix_.substreams) {
      used_.push_back(streams_.size());
      streams_.push_back(
          {make_substream_decoder(mix_.elements[substream.element].codec, substream.channels)});
      if (streams_.back().decoder->sample_rate_hz() != state_->sample_rate_hz)
        fail_later_version("two sample rates");
    }
    const Decoder& first = *streams_.front().decoder;
    sample_rate_hz_ = first.sample_rate_hz();
    preroll_frames_ = first.preroll_frames();
    exact_reach_frames_ = first.exact_reach_frames() / std::ssize(streams_);
    for (const PlayedElement& played : mix_.elements) elements_.push_back({played.channels()});
  }

  std::optional<Block> decode(ByteView unit) override {
    for (Stream& stream : streams_) stream.packet = {};
    std::size_t expected = 0;
    for_each_obu(unit, [&](const ObuHeader& header, ByteView payload) {
      for (std::size_t tries = header.is_frame() ? streams_.size() : 0; tries > 0; --tries) {
        const std::size_t index = expected++ % streams_.size();
        if (mix_.substreams[index].id != header.substream_id) continue;
        streams_[index].packet = payload;
        break;
      }
    });
    const auto job = [&](std::size_t index) {
      Stream& stream = streams_[used_[index]];
      stream.decoded =
          stream.packet.empty() ? Block{} : stream.decoder->decode(stream.packet).value_or(Block{});
    };
    if (for_each_) for_each_(used_.size(), std::cref(job));
    for (std::size_t index = 0; !for_each_ && index < used_.size(); ++index) job(index);
    const std::size_t frames = streams_[used_.front()].decoded.frames;
    if (frames == 0 || frames * coded_channels() > max_unit_samples ||
        std::ranges::any_of(
            used_, [&](std::size_t index) { return streams_[index].decoded.frames != frames; }))
      return std::nullopt;
    return mix_elements(frames, false);
  }

  Block conceal(std::size_t max_frames) override {
    for (const std::size_t index : used_) {
      streams_[index].decoded = streams_[index].decoder->conceal(max_frames);
      max_frames = streams_[index].decoded.frames;
    }
    return mix_elements(max_frames, true);
  }

  void reset() override {
    for (Stream& stream : streams_) stream.decoder->reset();
  }

  /// A channel element needs all of its substreams, or none.
  void use_only(const std::vector<bool>& channels) override {
    used_.clear();
    auto own = channels.begin();
    for (std::size_t element = 0, index = 0; element < elements_.size(); ++element) {
      const auto end = own + static_cast<std::ptrdiff_t>(elements_[element].channels);
      const bool is_scene = mix_.elements[element].element.to_field.has_value();
      for (; index < streams_.size() && mix_.substreams[index].element == element; ++index) {
        const auto last =
            is_scene ? own + static_cast<std::ptrdiff_t>(mix_.substreams[index].channels) : end;
        streams_[index].decoded = {};
        if (std::find(own, last, true) != last) used_.push_back(index);
        if (is_scene) own = last;
      }
      own = end;
    }
    if (used_.empty()) used_.push_back(0);  // One must say how long each unit is.
  }

 private:
  struct Stream {
    std::unique_ptr<Decoder> decoder;
    ByteView packet = {};
    Block decoded = {};  ///< Empty if it is not used.
  };
  struct Element {
    std::size_t channels;
    std::optional<Demixing> demixing = std::nullopt;  ///< What `demixer` was made for.
    Demixer demixer = {};
    std::optional<float> last_gain = std::nullopt;
  };

  /// While it conceals, each gain stays where it was.
  Block mix_elements(std::size_t frames, bool concealing) {
    samples_.reserve(coded_channels(), frames);
    for (std::size_t element = 0, index = 0, first = 0; element < elements_.size(); ++element) {
      coded_.clear();
      for (; index < streams_.size() && mix_.substreams[index].element == element; ++index) {
        const Block& decoded = streams_[index].decoded;
        for (std::size_t channel = 0; channel < mix_.substreams[index].channels; ++channel)
          coded_.push_back(decoded.frames > 0 ? decoded[channel] : nullptr);
      }
      set_gains(element, frames, concealing);
      const PlayedElement& played = mix_.elements[element];
      if (played.downmix) mix_down(element, first, frames, concealing);
      for (std::size_t channel = 0; channel < elements_[element].channels; ++channel) {
        float* const out = samples_[first++];
        const float* in = played.element.to_field ? coded_[channel] : out;
        if (!played.element.to_field && !played.downmix)
          demix(element, channel, {out, frames}, concealing);
        for (std::size_t frame = 0; in != nullptr && frame < frames; ++frame)
          out[frame] = in[frame] * gains_[frame];
      }
    }
    return samples_.block(frames);
  }

  void set_gains(std::size_t element, std::size_t frames, bool concealing) {
    const MixParameters& now = state_->parameters;
    const GainCurve& own = now.elements[element].gain;
    std::optional<float>& last_gain = elements_[element].last_gain;
    const auto own_db = own.constant_from(now.unit_frame, frames);
    const auto output_db = now.output_gain.constant_from(now.unit_frame, frames);
    if (concealing && last_gain) {
      gains_.assign(frames, *last_gain);
    } else if (own_db && output_db) {
      gains_.assign(frames, amplitude(static_cast<float>(*own_db + *output_db)));
    } else {
      gains_.assign(frames, 0);
      own.add_to(now.unit_frame, gains_);
      now.output_gain.add_to(now.unit_frame, gains_);
      for (float& gain : gains_) gain = amplitude(gain);
    }
    last_gain = gains_.back();
  }

  void demix(std::size_t element, std::size_t channel, std::span<float> out, bool concealing) {
    const MixParameters::Element& now = state_->parameters.elements[element];
    Element& own = elements_[element];
    if (std::exchange(own.demixing, now.demixing) != now.demixing)
      own.demixer = demixer_for(mix_.elements[element].layers(), now.demixing);
    std::ranges::fill(out, 0.0F);
    for (std::size_t column = 0; column < coded_.size(); ++column) {
      const float gain = own.demixer.gains(channel, column);
      const float* in = coded_[column];
      for (std::size_t frame = 0; gain != 0 && in != nullptr && frame < out.size(); ++frame)
        out[frame] += gain * in[frame];
    }
    if (const auto bit = own.demixer.recon_bits[channel])
      apply_recon_gain(now.earlier_recon_gains[*bit], now.recon_gains[*bit], out, concealing);
  }

  void mix_down(std::size_t element, std::size_t first, std::size_t frames, bool concealing) {
    const PlayedElement& played = mix_.elements[element];
    const MixParameters::Element& now = state_->parameters.elements[element];
    const auto gains_for = [&](const Demixing& demixing) {
      return downmix_gains(played.layers().back(), played.heard_layer(), demixing);
    };
    const Matrix to = gains_for(now.demixing);
    const Matrix from = now.earlier_demixing && !concealing ? gains_for(*now.earlier_demixing) : to;
    const auto glide = static_cast<float>(std::min(frames, downmix_glide_frames));
    for (std::size_t row = 0; row < to.rows; ++row)
      std::fill_n(samples_[first + row], frames, 0.0F);
    demixed_.resize(frames);
    for (std::size_t column = 0; column < to.columns; ++column) {
      demix(element, column, demixed_, concealing);
      for (std::size_t row = 0; row < to.rows; ++row) {
        float* const out = samples_[first + row];
        const float gain = to(row, column);
        const float slope = (from(row, column) - gain) / glide;
        for (std::size_t frame = 0; (gain != 0 || slope != 0) && frame < frames; ++frame)
          out[frame] += demixed_[frame] *
                        (gain + slope * std::max(0.0F, glide - static_cast<float>(frame + 1)));
      }
    }
  }

  /// Section 7.2.3's two halves of a Hann window, which do not quite add up to 1.
  void apply_recon_gain(float earlier, float gain, std::span<float> out, bool concealing) const {
    if (earlier == 1 && gain == 1) return;
    const std::size_t overlap = mix_.codec().codec == "mp4a" ? 64 : 60;
    const auto hann = [&](std::size_t index) {
      return 0.5F - 0.5F * std::cos(2 * std::numbers::pi_v<float> * static_cast<float>(index) /
                                    static_cast<float>(2 * overlap - 1));
    };
    for (std::size_t frame = 0; frame < out.size(); ++frame)
      out[frame] *= frame < overlap && !concealing
                        ? earlier * hann(overlap + frame) + gain * hann(frame)
                        : gain;
  }

  std::shared_ptr<const MixState> state_;
  const PlayedMix& mix_;
  ForEach for_each_;
  std::vector<Stream> streams_;
  std::vector<std::size_t> used_;
  std::vector<Element> elements_;
  std::vector<const float*> coded_;  ///< One element's channels. Null for those that are not used.
  std::vector<float> gains_;
  std::vector<float> demixed_;  ///< One loudspeaker, on its way into a downmix.
};

}  // namespace

std::unique_ptr<Decoder> make_unit_decoder(std::shared_ptr<const MixState> state,
                                           const ForEach& for_each) {
  return std::make_unique<UnitDecoder>(std::move(state), for_each);
}

}  // namespace periphon::codecs::iamf
