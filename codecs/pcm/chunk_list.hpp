#pragma once

#include <string>

#include "io/byte_reader.hpp"

namespace periphon::codecs {

/// How a family of files lays out its chunks.
struct ChunkFraming {
  std::uint64_t first_offset;
  std::size_t id_bytes;
  std::size_t size_bytes;
  Endian endian;
  std::uint64_t alignment;
  bool size_counts_header = false;
};
inline constexpr ChunkFraming riff_framing{12, 4, 4, Endian::little, 2};
inline constexpr ChunkFraming wave64_framing{40, 16, 8, Endian::little, 8, true};
inline constexpr ChunkFraming aiff_framing{12, 4, 4, Endian::big, 2};
inline constexpr ChunkFraming caf_framing{8, 4, 8, Endian::big, 1};

struct Chunk {
  /// Why `size` is not what the header of a WAV's audio says.
  enum class SizeFault { none, unknown, never_closed, wrapped };

  ByteSource* source;
  std::string id;
  std::uint64_t offset;
  std::uint64_t size;
  bool misplaced = false;  ///< It follows stray zeros, or a chunk that lacks its pad byte.
  SizeFault size_fault = SizeFault::none;

  std::uint64_t bytes_present() const { return source->size().value_or(0) - offset; }
  bool overruns() const { return size > bytes_present(); }
  /// The first 8 MB.
  Bytes payload() const;
};

/// Says why a WAV's audio is not as long as its header has it, where the user should know.
void report_size_fault(const Chunk& data, const Reporter& reporter);

/// Ends with the first that runs past the end of the file. Throws FileError.
std::vector<Chunk> chunks_of(ByteSource& source, const ChunkFraming& framing);

}  // namespace periphon::codecs
