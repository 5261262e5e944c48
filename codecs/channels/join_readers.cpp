#include "channels/join_readers.hpp"

#include <algorithm>

#include "track/side_by_side.hpp"
#include "track/stream_reader.hpp"

namespace periphon::codecs {
namespace {

class JoinedFileStream final : public Stream {
 public:
  JoinedFileStream(std::unique_ptr<Stream> stream, std::string name)
      : stream_(std::move(stream)), name_(std::move(name)) {}

  Block read(std::size_t max_frames) override {
    return naming_joined_file(name_, [&] { return stream_->read(max_frames); });
  }
  void seek(std::int64_t frame) override {
    naming_joined_file(name_, [&] { stream_->seek(frame); });
  }
  void use_only(const std::vector<bool>& channels) override { stream_->use_only(channels); }
  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    stream_->use_stored_drc(channels);
  }

 private:
  std::unique_ptr<Stream> stream_;
  std::string name_;
};

const Part& only_part(const Joined& input) { return input.reader->description().parts.front(); }

std::unique_ptr<Reader> readers_side_by_side(std::vector<Joined> inputs) {
  Description whole = inputs.front().reader->description();
  std::vector<DecodedTrack> tracks;
  for (Joined& input : inputs) {
    const Description& own = input.reader->description();
    naming_joined_file(input.file_name, [&] {
      if (own.parts.size() > 1)
        fail("is a chain of streams, which cannot be joined to other channels; encode it as one");
    });
    for (const TrackSummary& track : own.tracks) {
      if (track.played && input.file_name.empty()) whole.tracks.at(track.number - 1) = track;
    }
    if (!tracks.empty())
      whole.other_files.insert(whole.other_files.end(), own.other_files.begin(),
                               own.other_files.end());
    whole.seekable = whole.seekable && own.seekable;
    if (!own.frames) whole.frames.reset();
    tracks.push_back({nullptr, own.parts.front(), own.sample_rate_hz, own.frames.value_or(0)});
    tracks.back().stream =
        std::make_unique<JoinedFileStream>(std::move(input.reader), input.file_name);
  }
  DecodedTrack joined = side_by_side(std::move(tracks));
  whole.parts = {std::move(joined.part)};
  if (whole.frames) whole.frames = joined.frames;
  return std::make_unique<StreamReader>(std::move(whole), std::move(joined.stream));
}

/// Loudspeaker labels describe only their own part, so they are dropped.
Labels joined_labels(const std::vector<Joined>& inputs, const std::string& names_evidence) {
  Labels labels;
  Clues& clues = labels.clues;
  ChannelNames inside{{}, "its track names"};
  ChannelNames outside{{}, names_evidence};
  if (!inputs.back().file_name.empty())
    outside.doubt = "since W, Y, Z, X is ambiX's order and W, X, Y, Z is FuMa's";
  bool reordered = false;
  for (const Joined& input : inputs) {
    const Labels& own = only_part(input).labels;
    const std::size_t first = inside.names.size();
    const std::size_t count = only_part(input).to_channels.rows;
    inside.names.resize(first + count);
    for (const ChannelNames& list : own.clues.names) {
      for (std::size_t channel = 0; channel < std::min(count, list.names.size()); ++channel) {
        if (inside.names[first + channel].empty())
          inside.names[first + channel] = list.names[channel];
      }
    }
    if (count == 1) outside.names.push_back(input.name);
    outside.names.resize(first + count);
    for (std::size_t channel = 0; channel < count; ++channel)
      clues.written_order.push_back(
          first + (own.clues.written_order.empty() ? channel : own.clues.written_order[channel]));
    reordered = reordered || !own.clues.written_order.empty();
    clues.order_in_doubt = clues.order_in_doubt || own.clues.order_in_doubt;
    if (own.low_passed_channel && !labels.low_passed_channel)
      labels.low_passed_channel = first + *own.low_passed_channel;
  }
  if (!reordered) clues.written_order.clear();
  clues.names = {inside, outside};
  clues.microphone_position = only_part(inputs.front()).labels.clues.microphone_position;
  return labels;
}

void report_unequal_lengths(const std::vector<Joined>& inputs, const Reporter& reporter) {
  constexpr double tolerance_seconds = 0.1;
  std::vector<double> seconds;
  for (const Joined& input : inputs) {
    const Description& own = input.reader->description();
    if (own.frames)
      seconds.push_back(static_cast<double>(*own.frames) / static_cast<double>(own.sample_rate_hz));
  }
  if (seconds.empty()) return;
  if (const auto [shortest, longest] = std::ranges::minmax(seconds);
      longest - shortest > tolerance_seconds)
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("the joined tracks or files last from {:.3f} to {:.3f} s, and the "
                                "shorter are filled with silence; check that they are all one take",
                                shortest, longest));
}

}  // namespace

std::unique_ptr<Reader> join_head_locked(std::unique_ptr<Reader> main, Joined head_locked) {
  const std::size_t channels = only_part(head_locked).to_channels.rows;
  if (channels > 2)
    fail("its SAND track has {} channels, where head-locked audio has 1 or 2; export it again",
         channels);
  std::vector<Joined> both;
  both.push_back({std::move(main)});
  both.push_back(std::move(head_locked));
  auto reader = readers_side_by_side(std::move(both));
  reader->amend_description().parts.front().sand_channels = channels;
  return reader;
}

std::unique_ptr<Reader> join_channels(std::vector<Joined> inputs, const std::string& names_evidence,
                                      const Reporter& reporter) {
  if (inputs.size() == 1) return std::move(inputs.front().reader);
  const Part& first = only_part(inputs.front());
  // Stereo after something that says it is a whole field.
  if (inputs.size() == 2 && (first.labels.convention || first.labels.clues.amb_extension) &&
      first.sand_channels == 0 && only_part(inputs.back()).to_channels.rows == 2)
    return join_head_locked(std::move(inputs.front().reader), std::move(inputs.back()));
  report_unequal_lengths(inputs, reporter);
  Labels labels = joined_labels(inputs, names_evidence);
  auto reader = readers_side_by_side(std::move(inputs));
  Description& whole = reader->amend_description();
  whole.parts.front().labels = std::move(labels);
  whole.parts.front().sand_channels = 0;
  whole.levels = {};
  return reader;
}

}  // namespace periphon::codecs
