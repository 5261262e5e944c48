#include "input/channel_plan.hpp"

#include <numeric>

#include "base/destination.hpp"
#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "scene/buses.hpp"

namespace periphon::engine {
namespace {

using codecs::Matrix;
using codecs::Speaker;

/// In a standard downmix, 7.1's sides at 90 degrees and backs at 135 both go to 5.1's 110.
constexpr double downmix_reach_degrees = 26;

render::Mixer mixer_of(Matrix matrix) {
  return {matrix.rows, matrix.columns, std::move(matrix.gains), kernels()};
}

/// A mono file fills two channels, and must not count twice.
float share_of(const Content& content, std::size_t channel) {
  if (channel >= content.file_channels.size() || !content.file_channels[channel]) return 1;
  return 1.0F / static_cast<float>(
                    std::ranges::count(content.file_channels, content.file_channels[channel]));
}

/// Those that carry these of the file's own, or all.
std::vector<std::size_t> channels_of(const Content& content,
                                     const std::vector<std::size_t>& file_channels) {
  std::vector<std::size_t> channels;
  for (std::size_t channel = 0; channel < content.channels(); ++channel) {
    const auto own =
        channel < content.file_channels.size() ? content.file_channels[channel] : std::nullopt;
    if (file_channels.empty() || (own && std::ranges::count(file_channels, *own) > 0))
      channels.push_back(channel);
  }
  return channels;
}

/// A reverb that goes straight to the ears comes after the compressor, so its feed counts towards
/// the level by the energy that its tail will have.
float tail_share(const codecs::Reverb& reverb) {
  double power = 0;
  for (const auto& band : reverb.bands) power += std::pow(10.0, band.dsr_db / 10);
  return static_cast<float>(power / static_cast<double>(reverb.bands.size()));
}

/// A copy gets the gains of the channel that it is a share of, and does not count towards the
/// level.
template <class Channel>
void add_sub_layouts(const Content& content, std::vector<Channel>& channels) {
  std::size_t copy = content.channels() - content.subs.channels();
  for (const render::Layout& sub : content.subs.layouts) {
    for (std::size_t own = 0; own < sub.channels(); ++own, ++copy) {
      const std::size_t in_whole = sub.channel_in(content.layout, own);
      if (std::ranges::count(channels, in_whole, &Channel::index) > 0)
        channels.push_back({copy, 0});
    }
  }
}

/// The whole field, with any reverb feeds, follows the first group that touches it, and its level
/// is W's.
void add_compressors(const codecs::DrcSet& set, const Content& content, double file_rate_ratio,
                     std::vector<render::CompressorSetup>& compressors) {
  bool field_taken = false;
  const std::size_t first_sub = content.channels() - content.subs.channels();
  const std::size_t first_feed = first_sub - content.layout.reverb_feeds;
  for (const codecs::DrcGroup& group : set.groups) {
    if (group.offset_db == 0 && std::ranges::all_of(group.bands, [](const codecs::DrcBand& band) {
          return band.characteristic == 0;
        }))
      continue;
    render::CompressorSetup setup{{}, {}, group.cut_scale, group.boost_scale, group.offset_db};
    for (const std::size_t channel : channels_of(content, group.channels)) {
      if (channel >= first_feed) break;
      if (channel >= content.field_channels) {
        setup.channels.push_back({channel, share_of(content, channel)});
      } else if (!std::exchange(field_taken, true)) {
        for (std::size_t acn = 0; acn < content.field_channels; ++acn)
          setup.channels.push_back({acn, acn == 0 ? 1.0F : 0.0F});
        for (std::size_t feed = first_feed; feed < first_sub; ++feed)
          setup.channels.push_back(
              {feed, tail_share(content.scene->model().reverbs[feed - first_feed])});
      }
    }
    add_sub_layouts(content, setup.channels);
    for (const codecs::DrcBand& band : group.bands) {
      if (band.lower_edge * file_rate_ratio < 0.49)
        setup.bands.push_back({band.characteristic, band.lower_edge * file_rate_ratio});
    }
    if (!setup.channels.empty()) compressors.push_back(std::move(setup));
  }
}

/// Moves each source onto its own loudspeaker if the layouts match, or onto a near one if there
/// are no more.
std::vector<Speaker> fitted_to(std::vector<Speaker> sources, const Destination& destination) {
  const std::vector<Speaker>& speakers = destination.speakers;
  const auto matches = codecs::match_speakers(sources, speakers, same_layout_degrees);
  if (!matches && !(destination.standard && speakers.size() <= sources.size())) return sources;
  for (std::size_t index = 0; index < sources.size(); ++index) {
    const auto distance = [&](const Speaker& speaker) {
      return codecs::degrees_apart(sources[index], speaker);
    };
    const Speaker& nearest =
        matches ? speakers[(*matches)[index]] : *std::ranges::min_element(speakers, {}, distance);
    if (distance(nearest) <= downmix_reach_degrees) sources[index] = nearest;
  }
  return sources;
}

Matrix panned(const std::vector<Speaker>& sources, const render::SourcePanner& panner) {
  Matrix matrix(panner.channels(), sources.size());
  std::vector<float> gains(panner.channels());
  for (std::size_t column = 0; column < sources.size(); ++column) {
    sources[column].low_frequency ? panner.pan_low_frequency(gains.data())
                                  : panner.pan(towards(sources[column]), gains.data());
    for (std::size_t row = 0; row < gains.size(); ++row) matrix(row, column) = gains[row];
  }
  return matrix;
}

/// Replaces `content` by what the downmix leaves, and returns the matrix. A SAND track passes by.
Matrix apply_downmix(const codecs::Downmix& downmix, Target target, Content& content) {
  const std::size_t kept = content.speakers.empty() ? 0 : content.layout.head_locked_channels;
  const std::size_t mixed = content.channels() - kept;
  if ((downmix.speakers.empty() && target != Target::decoded) ||
      (!downmix.gains && (content.speakers.empty() || downmix.speakers.empty()))) {
    throw UsageError(
        fmt::format("{}: downmix {} lacks the gains or loudspeaker layout that this output needs; "
                    "choose another, or 0 for none",
                    content.name, downmix.id));
  }
  Matrix matrix(downmix.channels + kept, content.channels());
  if (downmix.gains) {
    for (std::size_t column = 0; column < mixed; ++column) {
      const std::size_t own = content.file_channels[column].value_or(downmix.gains->columns);
      // A channel map can make another channel the LFE than the box took for it.
      const bool by_kind = !content.speakers.empty() && downmix.gains_by_kind[0].rows > 0;
      const Matrix& gains =
          by_kind ? downmix.gains_by_kind[content.speakers[column].low_frequency ? 1 : 0]
                  : *downmix.gains;
      for (std::size_t row = 0; own < gains.columns && row < downmix.channels; ++row)
        matrix(row, column) = gains(row, own) * share_of(content, column);
    }
  } else {
    const Destination standard{Target::loudspeakers, downmix.speakers, true,
                               panner_over(downmix.speakers)};
    matrix.place(panned(fitted_to(content.speakers, standard), *standard.panner), 0, 0);
  }
  matrix.place(Matrix::identity(kept), downmix.channels, mixed);
  content.subs = {};
  content.speakers = downmix.speakers;
  content.speakers.resize(downmix.channels);
  content.layout.head_locked_channels = kept;
  content.file_channels.clear();
  for (std::size_t channel = 0; channel < downmix.channels; ++channel)
    content.file_channels.emplace_back(channel);
  return matrix;
}

void place_on_speakers(const std::vector<Speaker>& sources, std::size_t first_input,
                       std::size_t first_output, const Destination& destination, Matrix& routing,
                       render::ChannelPlan& plan) {
  const std::size_t speakers = destination.panner->channels();
  const std::vector<Speaker> fitted = speakers > 2 ? fitted_to(sources, destination) : sources;
  std::vector<std::size_t> lfe_outputs;
  for (std::size_t output = 0; output < speakers; ++output) {
    if (destination.speakers[output].low_frequency) lfe_outputs.push_back(first_output + output);
  }
  plan.speaker_panner = destination.panner;
  for (std::size_t index = 0, lfes = 0; index < sources.size(); ++index) {
    if (!fitted[index].low_frequency) {
      plan.placed.push_back({first_input + index, towards(fitted[index])});
    } else if (!lfe_outputs.empty()) {
      routing(lfe_outputs[lfes++ % lfe_outputs.size()], first_input + index) = 1;
    }
  }
}

/// Fills in how `content`, whose own layout was `before` any downmix, becomes a layout.
render::Layout route(const Content& content, const render::Layout& before,
                     const Destination& destination, Matrix& routing, render::ChannelPlan& plan) {
  const std::size_t sources = content.speakers.size();
  const std::size_t pair = content.layout.head_locked_channels;
  if (sources == 0 || destination.target == Target::decoded) {
    routing = Matrix::identity(content.channels());
    return sources == 0 ? content.layout : render::Layout{std::nullopt, content.channels()};
  }
  // A downmix to mono or stereo is as head-locked as a file that came that way.
  const bool locked =
      plan.downmix && sources <= 2 && (destination.target != Target::field || !before.order);
  const std::size_t speakers = locked || !destination.panner ? 0 : destination.panner->channels();
  const render::Layout layout{locked || speakers > 0 ? std::nullopt : before.order,
                              locked ? 2 : pair, speakers};
  routing = Matrix(layout.channels(), content.channels());
  routing.place(Matrix::identity(pair), layout.field_channels(), sources);
  if (locked) {
    routing(0, 0) = routing(1, sources - 1) = 1;
  } else if (layout.order) {
    routing.place(panned(content.speakers, *render::field_panner(*layout.order)), 0, 0);
  } else if (speakers > 0) {
    place_on_speakers(content.speakers, 0, pair, destination, routing, plan);
  }
  return layout;
}

/// The same for a field that has loudspeakers beside it. It passes by, with its pair and copies.
render::Layout route_beside(const Content& content, const Destination& destination, Matrix& routing,
                            render::ChannelPlan& plan) {
  render::Layout layout = content.layout;
  const std::size_t first = layout.channels();
  const std::size_t copies = content.subs.channels();
  layout.speaker_channels = destination.panner ? destination.panner->channels() : 0;
  routing = Matrix(layout.channels() + copies, content.channels());
  routing.place(Matrix::identity(first), 0, 0);
  routing.place(Matrix::identity(copies), layout.channels(), content.channels() - copies);
  if (destination.panner) {
    place_on_speakers(content.speakers_beside, first, first, destination, routing, plan);
  } else if (layout.order) {
    routing.place(panned(content.speakers_beside, *render::field_panner(*layout.order)), 0, first);
  }
  return layout;
}

render::ChannelPlan plan_scene(const std::shared_ptr<LiveScene>& scene,
                               const render::Layout& layout, const LevelSelection& selection) {
  const Content placed{.layout = layout,
                       .field_channels = layout.field_channels(),
                       .scene = scene,
                       .scene_channels = layout.channels()};
  render::ChannelPlan plan{layout};
  for (const codecs::DrcSet& set : selection.drc_sets) add_compressors(set, placed, 1, plan.before);
  return plan;
}

}  // namespace

bool has_speakers(const Content& content, const LevelSelection& selection) {
  return content.scene || !content.speakers.empty() || !content.speakers_beside.empty() ||
         selection.downmix;
}

render::ChannelPlan plan_channels(const Content& content, const LevelSelection& selection,
                                  const Destination& destination, std::size_t sample_rate_hz) {
  if (content.scene)
    return plan_scene(content.scene, buses_for(*content.scene, content.layout, destination).layout,
                      selection);
  render::ChannelPlan plan{content.layout};
  Content downmixed = content;
  if (selection.downmix)
    plan.downmix = mixer_of(apply_downmix(*selection.downmix, destination.target, downmixed));
  const double file_rate_ratio =
      content.sample_rate_hz == 0 ? 1 : seconds_in(content.sample_rate_hz, sample_rate_hz);
  for (const codecs::DrcSet& set : selection.drc_sets) {
    const bool after = !set.downmix_ids.empty();
    add_compressors(set, after ? downmixed : content, file_rate_ratio,
                    after ? plan.after : plan.before);
  }
  if (!has_speakers(content, selection)) return plan;
  Matrix routing;
  plan.layout = content.speakers_beside.empty()
                    ? route(downmixed, content.layout, destination, routing, plan)
                    : route_beside(content, destination, routing, plan);
  plan.routing = mixer_of(std::move(routing));
  return plan;
}

}  // namespace periphon::engine
