#include "codecs/byte_source.hpp"

#include <algorithm>

#include "codecs/errors.hpp"
#include "io/system_files.hpp"

namespace periphon::codecs {
namespace {

using ReadFunction = std::function<std::size_t(std::uint64_t, std::span<std::uint8_t>)>;

class CallbackSource final : public ByteSource {
 public:
  CallbackSource(ReadFunction read, std::optional<std::uint64_t> size)
      : read_(std::move(read)), size_(size) {
    if (size_) return;
    head_.resize(pipe_head_bytes);
    head_.resize(read_fully(0, head_));
    pipe_position_ = head_.size();
  }

  std::size_t read_at(std::uint64_t offset, std::span<std::uint8_t> out) override {
    if (size_) {
      if (offset >= *size_) return 0;
      return read_fully(offset, out.first(std::min<std::uint64_t>(out.size(), *size_ - offset)));
    }
    std::size_t done = 0;
    if (offset < head_.size()) {
      done = std::min<std::size_t>(out.size(), head_.size() - offset);
      std::copy_n(&head_[offset], done, out.data());
    }
    if (done == out.size() || head_.size() < pipe_head_bytes) return done;
    if (offset + done != pipe_position_) fail("a pipe cannot be rewound; save it as a file first");
    const std::size_t more = read_fully(pipe_position_, out.subspan(done));
    pipe_position_ += more;
    return done + more;
  }

  std::optional<std::uint64_t> size() const override { return size_; }

 private:
  std::size_t read_fully(std::uint64_t offset, std::span<std::uint8_t> out) {
    std::size_t done = 0;
    while (done < out.size()) {
      const std::size_t count = read_(offset + done, out.subspan(done));
      if (count == 0) break;
      done += std::min(count, out.size() - done);
    }
    return done;
  }

  ReadFunction read_;
  std::optional<std::uint64_t> size_;
  Bytes head_;
  std::uint64_t pipe_position_ = 0;
};

ReadFunction stdio_reader(std::shared_ptr<std::FILE> file) {
  return [file = std::move(file), position = std::uint64_t{0}](
             std::uint64_t offset, std::span<std::uint8_t> out) mutable {
    const bool placed = offset == position || seek_stdio(file.get(), offset);
    const std::size_t count = placed ? std::fread(out.data(), 1, out.size(), file.get()) : 0;
    if (!placed || std::ferror(file.get()) != 0) {
      fail("cannot be read at byte {} ({}); check the disk", offset, last_system_error());
    }
    position = offset + count;
    return count;
  };
}

ReadFunction pipe_reader(std::shared_ptr<std::FILE> file, const std::atomic<bool>* abandoned) {
  return [file = std::move(file), abandoned](std::uint64_t offset, std::span<std::uint8_t> out) {
    const auto count = read_pipe(file.get(), out, abandoned);
    if (!count)
      fail("cannot be read at byte {} ({}); check what writes it", offset, last_system_error());
    return *count;
  };
}

std::shared_ptr<std::FILE> owned(std::FILE* file) {
  return {file, [](std::FILE* open) { std::fclose(open); }};
}

}  // namespace

Bytes ByteSource::read_up_to(std::uint64_t offset, std::size_t count) {
  if (const auto total = size())
    count = std::min<std::uint64_t>(count, *total - std::min(offset, *total));
  Bytes bytes(count);
  bytes.resize(read_at(offset, bytes));
  return bytes;
}

std::shared_ptr<ByteSource> open_callback(ReadFunction read, std::optional<std::uint64_t> size) {
  return std::make_shared<CallbackSource>(std::move(read), size);
}

std::shared_ptr<ByteSource> open_file(const std::filesystem::path& path,
                                      const std::atomic<bool>* abandoned) {
  if (path == "-")
    return open_callback(pipe_reader({stdin, [](std::FILE* /*not ours*/) {}}, abandoned),
                         std::nullopt);
  if (kind_of_file(path) == FileKind::folder) fail("is a folder; name a file inside it");
  std::FILE* file = open_stdio(path, OpenMode::read);
  if (file == nullptr)
    fail("cannot be opened ({}); check the path and its permissions", last_system_error());
  // Unbuffered, so that the video between audio packets is never read.
  std::setvbuf(file, nullptr, _IONBF, 0);
  const auto size = regular_file_size(file);
  if (!size) return open_callback(pipe_reader(owned(file), abandoned), std::nullopt);
  return open_callback(stdio_reader(owned(file)), size);
}

std::shared_ptr<ByteSource> open_memory(ByteView bytes) {
  return open_callback(
      [bytes](std::uint64_t offset, std::span<std::uint8_t> out) {
        std::copy_n(&bytes[offset], out.size(), out.data());
        return out.size();
      },
      bytes.size());
}

std::shared_ptr<ByteSource> open_stretch(std::shared_ptr<ByteSource> whole, std::uint64_t offset,
                                         std::uint64_t size_bytes, Bytes header) {
  const std::uint64_t size = header.size() + size_bytes;
  return open_callback(
      [whole = std::move(whole), offset, header = std::move(header)](std::uint64_t at,
                                                                     std::span<std::uint8_t> out) {
        if (at >= header.size()) return whole->read_at(offset + at - header.size(), out);
        const std::size_t count = std::min<std::size_t>(out.size(), header.size() - at);
        std::copy_n(&header[at], count, out.data());
        return count;
      },
      size);
}

std::shared_ptr<ByteSource> spool(ByteSource& pipe, std::uint64_t max_bytes) {
  const auto no_room = [] {
    const std::string reason = last_system_error();
    fail(
        "cannot be held in a temporary file in {} ({}); free some space, set {} to another "
        "folder, or save it as a file first",
        temporary_folder(), reason, temporary_folder_variable);
  };
  std::FILE* opened = open_nameless_file();
  if (opened == nullptr) no_room();
  auto file = owned(opened);
  Bytes piece(std::size_t{1} << 16);
  std::uint64_t size = 0;
  while (const std::size_t count = pipe.read_at(size, piece)) {
    if (std::fwrite(piece.data(), 1, count, file.get()) != count) no_room();
    size += count;
    if (size > max_bytes) break;
  }
  if (std::fflush(file.get()) != 0 || !seek_stdio(file.get(), 0)) no_room();
  return open_callback(stdio_reader(std::move(file)), size);
}

}  // namespace periphon::codecs
