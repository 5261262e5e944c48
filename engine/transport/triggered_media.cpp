#include "transport/triggered_media.hpp"

#include "base/frames.hpp"
#include "graph/output_stage.hpp"
#include "transport/segment.hpp"

namespace periphon::engine {

std::shared_ptr<const Openings> load_openings(const Source& source, std::size_t sample_rate_hz,
                                              std::size_t block_frames) {
  const auto scene = source.content().scene;
  if (!scene) return nullptr;
  const codecs::Scene& model = scene->model();
  // Beyond the ring lie the decoder's piece and the resampler's, which are long at a low rate.
  const double beyond_ring_seconds = 0.1 + seconds_in(4096, source.sample_rate_hz());
  Openings openings{Segment::ring_frames(sample_rate_hz, block_frames) +
                        frames_in(beyond_ring_seconds, sample_rate_hz),
                    {},
                    std::vector<bool>(model.media.size())};
  bool any = false;
  for (std::size_t index = 0; index < model.objects.size(); ++index) {
    const auto& media = model.objects[index].media;
    const auto waits = [&](std::size_t one) { return scene->can_trigger(one); };
    if (std::ranges::none_of(media, waits)) continue;
    any = true;
    if (std::ranges::all_of(media, waits)) {
      openings.objects.push_back(
          {index, source.opening_of(index, openings.cover_frames, sample_rate_hz)});
    } else {
      for (const std::size_t one : media) openings.starts_late[one] = true;
    }
  }
  return any ? std::make_shared<Openings>(std::move(openings)) : nullptr;
}

TriggeredMedia::TriggeredMedia(std::shared_ptr<const LiveScene> scene,
                               std::shared_ptr<const Openings> openings, std::size_t sample_rate_hz)
    : scene_(std::move(scene)),
      openings_(std::move(openings)),
      sample_rate_hz_(sample_rate_hz),
      starts_(openings_->objects.size()) {}

void TriggeredMedia::take_requests(std::int64_t frame) PERIPHON_NONBLOCKING {
  codecs::MediaStarts& starts = *scene_->media_starts();
  seen_requests_ = starts.requests;
  // Those that are started together stay together.
  for (std::size_t media = 0; media < starts.requested.size(); ++media) {
    if (!starts.requested[media] || !openings_->starts_late[media]) continue;
    frame += static_cast<std::int64_t>(openings_->cover_frames);
    break;
  }
  for (std::size_t media = 0; media < starts.requested.size(); ++media) {
    if (starts.requested[media] && starts.requested[media].exchange(false))
      starts.seconds[media] = seconds_in(frame, sample_rate_hz_);
  }
  ++starts.triggers;
}

void TriggeredMedia::follow_starts() PERIPHON_NONBLOCKING {
  const codecs::MediaStarts& starts = *scene_->media_starts();
  seen_triggers_ = starts.triggers;
  for (std::size_t index = 0; index < starts_.size(); ++index) {
    const auto& media = scene_->model().objects[openings_->objects[index].index].media;
    const double seconds = starts.seconds[media.front()];
    const bool together =
        seconds != codecs::unbounded &&
        std::ranges::all_of(media, [&](std::size_t one) { return starts.seconds[one] == seconds; });
    const auto frame =
        together ? static_cast<std::int64_t>(frames_in(seconds, sample_rate_hz_)) : never;
    if (frame != starts_[index].frame) starts_[index] = {frame, starts_[index].frame};
    if (together)
      covered_until_ =
          std::max(covered_until_, frame + static_cast<std::int64_t>(openings_->cover_frames));
  }
}

void TriggeredMedia::replace(const codecs::Opening& opening, const Starts& starts,
                             const render::Planes& audio, std::int64_t frame) const
    PERIPHON_NONBLOCKING {
  const auto cover = static_cast<std::int64_t>(openings_->cover_frames);
  const auto fade = static_cast<std::int64_t>(frames_in(transport_fade_seconds, sample_rate_hz_));
  const auto ramp = [fade](std::int64_t frames) {
    return frames >= fade ? 1
                          : render::s_curve(static_cast<float>(std::max<std::int64_t>(0, frames)) /
                                            static_cast<float>(fade));
  };
  const std::int64_t end =
      std::min(frame + static_cast<std::int64_t>(audio.frames), starts.frame + cover);
  for (std::size_t channel = 0; channel < opening.channels; ++channel) {
    float* const signal = audio[scene_->sharing().carriers[opening.first_channel + channel]];
    const float* const kept = opening.samples.data() + channel * opening.frames;
    // The two may have been resampled half a frame apart, so the ring takes over by a cross-fade.
    const auto sound = [&](std::int64_t since, float decoded) {
      if (since < 0 || since >= cover) return decoded;
      const float own = since < static_cast<std::int64_t>(opening.frames) ? kept[since] : 0;
      return decoded + ramp(cover - since) * (own - decoded);
    };
    for (std::int64_t at = std::max(frame, starts.frame); at < end; ++at) {
      float& sample = signal[at - frame];
      const float old = starts.before < starts.frame && at < starts.frame + fade
                            ? ramp(starts.frame + fade - at) * sound(at - starts.before, sample)
                            : 0;
      sample = old + (at < starts.frame + cover - fade ? sound(at - starts.frame, 0)
                                                       : sound(at - starts.frame, sample));
    }
  }
}

void TriggeredMedia::process(const render::Planes& audio, std::int64_t frame, bool takes_requests)
    PERIPHON_NONBLOCKING {
  const codecs::MediaStarts& starts = *scene_->media_starts();
  // Restarts are kept a fade apart, since only one old sound can be faded out.
  if (takes_requests && starts.requests != seen_requests_ && frame >= next_request_frame_) {
    next_request_frame_ =
        frame + static_cast<std::int64_t>(frames_in(transport_fade_seconds, sample_rate_hz_));
    take_requests(frame);
  }
  if (starts.triggers != seen_triggers_) follow_starts();
  for (std::size_t index = 0; frame < covered_until_ && index < starts_.size(); ++index) {
    if (starts_[index].frame != never)
      replace(openings_->objects[index].opening, starts_[index], audio, frame);
  }
}

}  // namespace periphon::engine
