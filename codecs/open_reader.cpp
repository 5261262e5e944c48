#include <fmt/format.h>

#include <algorithm>

#include "channels/fb360.hpp"
#include "channels/join_readers.hpp"
#include "channels/sibling_files.hpp"
#include "channels/track_choice.hpp"
#include "channels/youtube_probe.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/paths.hpp"
#include "formats.hpp"

// From a container's tracks, and the files beside it, to the one set of channels that is played.
namespace periphon::codecs {
namespace {

using Numbers = std::vector<std::size_t>;

Numbers played_tracks(const Description& description) {
  Numbers numbers;
  for (const TrackSummary& track : description.tracks) {
    if (track.played) numbers.push_back(track.number);
  }
  return numbers;
}

std::unique_ptr<Reader> open_track_alone(const std::shared_ptr<ByteSource>& source,
                                         ReadOptions options, std::size_t number) {
  options.track = number;
  options.track_alone = true;
  return open_container(source, options);
}

void label_as_fb360(Description& description, const std::vector<TrackSummary>& tracks,
                    const Numbers& numbers) {
  std::vector<TrackSummary> played;
  for (const std::size_t number : numbers) played.push_back(tracks[number - 1]);
  // FFmpeg carries the track's tag over when it copies a track into another container.
  for (const auto& [name, value] : description.tags) {
    if (upper_case(name) == "FB360" && tracks.size() == 1 && description.container == "Ogg")
      read_fb360_label(value, played.front());
  }
  auto labels = fb360_labels(played);
  if (!labels) return;
  Labels& own = description.parts.front().labels;
  if (own.convention) return;  // SA3D or Opus has said it already.
  labels->low_passed_channel = own.low_passed_channel;
  own = std::move(*labels);
}

/// Takes the head-locked track out of `numbers`, or else finds the file's own.
std::optional<std::size_t> head_locked_track(const std::vector<TrackSummary>& tracks,
                                             Numbers& numbers) {
  const auto head_locked = [&](std::size_t number) {
    return tracks[number - 1].role == "head-locked";
  };
  if (std::ranges::all_of(numbers, head_locked)) return std::nullopt;
  if (const auto listed = std::ranges::find_if(numbers, head_locked); listed != numbers.end()) {
    const std::size_t number = *listed;
    numbers.erase(listed);
    return number;
  }
  for (const TrackSummary& track : tracks) {
    if (head_locked(track.number) && track.decodable) return track.number;
  }
  return std::nullopt;
}

Joined open_joined_file(const std::filesystem::path& path, ReadOptions options) {
  const std::string name = path_to_utf8(path);
  options.track.reset();
  options.scene.reset();
  options.mix.reset();
  options.path = path;
  options.reporter.on_notice = [say = options.reporter, name](NoticeKind kind,
                                                              const std::string& text) {
    say.notice(kind, fmt::format("the joined file {}: {}", name, text));
  };
  auto reader = naming_joined_file(
      name, [&] { return open_container(made_seekable(open_file(path), options), options); });
  report_tracks_left_out(reader->description().tracks, options.reporter);
  reader->amend_description().other_files.push_back(path);
  return {std::move(reader), path_to_utf8(path.stem()), name};
}

/// So that the advice can be pasted, whatever the name holds.
std::string as_shell_word(const std::filesystem::path& path) {
  std::string name = path_to_utf8(path);
  if (name.starts_with('-')) name.insert(0, "./");
  if (lower_case(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-+./") ==
      std::string::npos)
    return name;
#ifdef _WIN32
  return '"' + name + '"';  // No name there holds one.
#else
  std::string word = "'";
  for (const char letter : name)
    word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + "'";
#endif
}

void report_siblings(const std::filesystem::path& path, std::size_t channels,
                     const Selection& selection, const Reporter& reporter) {
  constexpr std::size_t most_named = 16;
  const std::vector<std::filesystem::path> files = files_of_same_take(path, channels);
  if (files.size() <= 1 + selection.joined_files.size()) return;
  std::string command = as_shell_word(files.front());
  for (std::size_t index = 1; index < std::min(files.size(), most_named); ++index)
    command += (gives_command_line_advice() ? " --join "
                : index == 1                ? " with input.join set to "
                                            : ", ") +
               as_shell_word(files[index]);
  reporter.notice(
      NoticeKind::channels_left_out,
      fmt::format("files beside it seem to hold other channels of the same take, and are "
                  "left out; to hear them together, give {}{}{}",
                  command, files.size() > most_named ? " and so on" : "",
                  upper_case(path_to_utf8(files.front().stem())).ends_with('W')
                      ? " (for FuMa, join them in the order W, X, Y, Z)"
                      : ""));
}

void listen_for_youtube(const std::shared_ptr<ByteSource>& source, ReadOptions options,
                        Description& description) {
  constexpr std::uint32_t with_back_pair = 0x3F;
  constexpr std::uint32_t with_side_pair = 0x60F;
  Labels& labels = description.parts.front().labels;
  if ((labels.wave_mask != with_back_pair && labels.wave_mask != with_side_pair) ||
      labels.deliberate || description.parts.size() > 1)
    return;
  labels.clues.youtube = Clues::Likeness::not_heard;
  if (!description.seekable) return;
  options.reporter = {};  // Damage is reported when it is played.
  try {
    labels.clues.youtube = likeness_to_youtube(*open_container(source, options));
  } catch (const FileError&) {
    return;
  }
}

/// Adds the evidence that lies outside the headers.
void add_file_clues(const std::shared_ptr<ByteSource>& source, const ReadOptions& options,
                    const Selection& selection, Description& description) {
  if (!selection.convention && selection.joined_files.empty())
    listen_for_youtube(source, options, description);
  if (!options.path) return;
  Part& part = description.parts.front();
  part.labels.clues.amb_extension = lower_case(path_to_utf8(options.path->extension())) == ".amb";
  // A scene names each file that it wants, so only a file that is played by itself can miss one.
  if (options.scene)
    report_siblings(*options.path, part.to_channels.rows, selection, options.reporter);
}

/// `first` is the container, with the track that it chose or the first that was asked for.
std::unique_ptr<Reader> bring_together(std::unique_ptr<Reader> first,
                                       const std::shared_ptr<ByteSource>& source,
                                       const ReadOptions& options, const Selection& selection) {
  std::vector<TrackSummary> tracks = first->description().tracks;
  const bool user_ordered = selection.convention && selection.tracks.size() > 1;
  if (selection.convention == Convention::tbe && !user_ordered && may_be_unlabelled_tbe(tracks))
    label_as_tbe(tracks);
  for (const std::size_t number : selection.tracks) choose_track(tracks, number);  // Checks it.
  const std::size_t main = choose_track(tracks, options.track) + 1;
  const Numbers opened = played_tracks(first->description());
  Numbers numbers =
      selection.tracks.size() > 1 ? selection.tracks
      : opened.size() > 1 || (!source->size() && first->description().container == "Ogg")
          ? opened
          : tracks_of_one_field(tracks, main, options.track.has_value());
  const auto head_locked = head_locked_track(tracks, numbers);

  std::vector<Joined> inputs;
  if (std::ranges::is_permutation(numbers, opened)) {
    add_file_clues(source, options, selection, first->amend_description());
    inputs.push_back({std::move(first)});
  } else {
    for (const std::size_t number : numbers)
      inputs.push_back({open_track_alone(source, options, number), tracks[number - 1].name});
  }
  auto reader = join_channels(std::move(inputs), "its tracks' names", options.reporter);
  if (!user_ordered) label_as_fb360(reader->amend_description(), tracks, numbers);
  std::vector<Joined> files;
  files.push_back({std::move(reader), path_to_utf8(options.path.value_or("").stem())});
  for (const std::filesystem::path& file : selection.joined_files)
    files.push_back(open_joined_file(file, options));
  reader = join_channels(std::move(files), "the files' names", options.reporter);
  if (head_locked && reader->description().parts.front().sand_channels == 0)
    reader = join_head_locked(std::move(reader), {open_track_alone(source, options, *head_locked)});
  return reader;
}

}  // namespace

std::unique_ptr<Reader> open_reader(std::shared_ptr<ByteSource> source, const ReadOptions& given,
                                    const Selection& selection) {
  ReadOptions options = given;
  if (!selection.tracks.empty()) options.track = selection.tracks.front();
  if (selection.tracks.size() > 1 || !selection.joined_files.empty() ||
      !plays_from_a_pipe(*source, options))
    source = made_seekable(std::move(source), options);
  auto reader = open_container(source, options);
  if (reader->description().scene) {
    if (selection.joined_files.empty() && selection.tracks.size() <= 1) return reader;
    fail("is a scene, which cannot be joined to other channels; render it first");
  }
  reader = bring_together(std::move(reader), source, options, selection);
  if (!options.track) report_tracks_left_out(reader->description().tracks, options.reporter);
  return reader;
}

}  // namespace periphon::codecs
