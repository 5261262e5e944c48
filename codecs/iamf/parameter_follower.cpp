#include "iamf/parameter_follower.hpp"

#include <algorithm>
#include <utility>

namespace periphon::codecs::iamf {
namespace {

constexpr std::int64_t checkpoint_seconds = 5;
constexpr std::size_t max_checkpoints = 4096;

class ParameterFollower final : public PacketSource {
 public:
  ParameterFollower(std::unique_ptr<EvenUnits> units, std::shared_ptr<MixState> state,
                    std::optional<std::int64_t> end_frame, Reporter reporter)
      : units_(std::move(units)),
        state_(std::move(state)),
        end_frame_(end_frame),
        reporter_(std::move(reporter)),
        checkpoints_{{0, state_->parameters}} {
    // A parameter's blocks cover the whole sequence, so the first unit shows whether there are any.
    MixParameters first = state_->parameters;
    units_->seek(0);
    if (const auto unit = units_->next()) first.take_unit(state_->mix, unit->bytes, 0, {});
    has_blocks_ = first.has_blocks;
    units_->seek(0);
  }

  bool is_live() const override { return units_->is_live(); }

  std::optional<Packet> next() override {
    auto unit = held_ ? std::exchange(held_, std::nullopt) : units_->next();
    if (!unit) return std::nullopt;
    state_->parameters.take_unit(state_->mix, unit->bytes, unit->start, reporter_);
    has_blocks_ = has_blocks_ || state_->parameters.has_blocks;
    const ObuHeader frame = first_frame_in(unit->bytes, state_->mix);
    if (!end_frame_) unit->padding_frames = frame.end_trim_frames;
    if ((frame.start_trim_frames > 0 && unit->start > units_->start_trim_frames()) ||
        (frame.end_trim_frames > 0 && end_frame_ && unit->start + unit->frames < *end_frame_))
      reporter_.notice(NoticeKind::metadata_ignored,
                       "it has a trim in the middle of its track; those samples are played");
    return unit;
  }

  void seek(std::int64_t frame) override {
    if (is_live()) return;  // It only goes forward, and the Track drops what it does not want.
    held_.reset();
    const Checkpoint& from =
        *(std::ranges::upper_bound(checkpoints_.begin() + 1, checkpoints_.end(), frame, {},
                                   &Checkpoint::frame) -
          1);
    state_->parameters = from.parameters;
    units_->seek(has_blocks_ ? from.frame : frame);
    if (!has_blocks_) return;
    const auto spacing = checkpoint_seconds * static_cast<std::int64_t>(state_->sample_rate_hz);
    for (held_ = units_->next(); held_ && held_->start + held_->frames <= frame;
         held_ = units_->next()) {
      if (held_->start >= checkpoints_.back().frame + spacing &&
          checkpoints_.size() < max_checkpoints)
        checkpoints_.push_back({held_->start, state_->parameters});
      state_->parameters.take_unit(state_->mix, held_->bytes, held_->start, {});
    }
  }

 private:
  struct Checkpoint {
    std::int64_t frame;  ///< Of the unit that comes next.
    MixParameters parameters;
  };

  std::unique_ptr<EvenUnits> units_;
  std::shared_ptr<MixState> state_;
  std::optional<std::int64_t> end_frame_;
  Reporter reporter_;
  std::vector<Checkpoint> checkpoints_;
  std::optional<Packet> held_;
  bool has_blocks_ = false;
};

}  // namespace

std::unique_ptr<PacketSource> follow_parameters(std::unique_ptr<EvenUnits> units,
                                                std::shared_ptr<MixState> state,
                                                std::optional<std::int64_t> end_frame,
                                                const Reporter& reporter) {
  return std::make_unique<ParameterFollower>(std::move(units), std::move(state), end_frame,
                                             reporter);
}

}  // namespace periphon::codecs::iamf
