#pragma once

#include "input/level_selection.hpp"
#include "input/source.hpp"
#include "offline/batch_resources.hpp"

namespace periphon::engine {

/// The options' on_progress returned false before the first frame was rendered.
struct Abandoned {};

/// Renders an input as fast as it will go, aligned with it and as long.
class FileRender {
 public:
  struct Pass {
    float gain = 1;
    bool limit = false;
    bool live = false;  ///< Follows the options' tracker, if any, and so keeps pace with the clock.
  };
  struct Done {
    std::int64_t frames = 0;
    float lowest_gain = 1;  ///< The limiter's.
  };
  using Sink = std::function<void(render::ConstPlanes)>;

  /// The options and the resources must outlive it. Throws Cancelled if the options'
  /// keep_going stops it, and Abandoned if their on_progress does. See Source::Use for the last.
  FileRender(const Input& input, const RenderFileOptions& options, BatchResources& resources,
             bool as_it_arrives = false);
  ~FileRender() { resources_.give_back_cores(helpers_); }
  FileRender(const FileRender&) = delete;
  FileRender& operator=(const FileRender&) = delete;

  const Source& source() const { return source_; }
  const Content& content() const { return content_; }
  const LevelSelection& selection() const { return selection_; }
  std::size_t sample_rate_hz() const { return source_.sample_rate_hz(); }
  std::size_t output_channels() const { return output_channels_; }
  std::uint32_t channel_mask() const;
  /// For a loudness meter. A field counts by its W alone, so the rest of it is marked as LFEs.
  std::vector<codecs::Speaker> output_speakers() const;
  /// Whether it can run more than once.
  bool repeatable() const { return source_.seekable(); }

  /// Empty if the options' on_progress abandoned it.
  std::optional<Done> run(const Pass& pass, const Sink& sink);

 private:
  class Run;

  std::optional<double> total_seconds() const;
  void call_in_helpers();

  const RenderFileOptions& options_;
  BatchResources& resources_;
  Source source_;
  std::shared_ptr<RendererFactory> factory_;
  Content content_;
  LevelSelection selection_;
  std::size_t output_channels_ = 0;
  std::size_t wanted_helpers_ = 0;
  std::size_t helpers_ = 0;
  bool has_run_ = false;
};

}  // namespace periphon::engine
