#include "codecs/byte_source.hpp"

#include <algorithm>
#include <deque>

#include "codecs/errors.hpp"
#include "io/system_files.hpp"

namespace periphon::codecs {
namespace {

using ReadFunction = std::function<std::size_t(std::uint64_t, std::span<std::uint8_t>)>;

class CallbackSource final : public ByteSource {
 public:
  CallbackSource(ReadFunction read, std::uint64_t size) : read_(std::move(read)), size_(size) {}

  std::size_t read_at(std::uint64_t offset, std::span<std::uint8_t> out) override {
    out = out.first(std::min<std::uint64_t>(out.size(), size_ - std::min(offset, size_)));
    std::size_t done = 0;
    while (done < out.size()) {
      const std::size_t count = read_(offset + done, out.subspan(done));
      if (count == 0) break;
      done += std::min(count, out.size() - done);
    }
    return done;
  }

  std::optional<std::uint64_t> size() const override { return size_; }

 private:
  ReadFunction read_;
  std::uint64_t size_;
};

class PipeSource final : public ByteSource {
 public:
  explicit PipeSource(ReadFunction read) : read_(std::move(read)) {}

  std::size_t read_at(std::uint64_t offset, std::span<std::uint8_t> out) override {
    std::size_t done = 0;
    while (done < out.size()) {
      const std::size_t count = read_some(offset + done, out.subspan(done));
      if (count == 0) break;
      done += count;
    }
    return done;
  }

  std::size_t read_some(std::uint64_t offset, std::span<std::uint8_t> out) override {
    if (offset < start_.size()) {
      const std::size_t count = std::min<std::uint64_t>(out.size(), start_.size() - offset);
      std::copy_n(&start_[offset], count, out.data());
      return count;
    }
    if (offset < end_ - recent_.size()) fail("a pipe cannot be rewound; save it as a file first");
    // No more is asked for than is needed, since a host's callback may wait to fill the request.
    while (offset >= end_ && !ended_ && !out.empty())
      receive(std::min<std::uint64_t>(
          std::min<std::uint64_t>(offset - end_, piece_.size()) + out.size(), piece_.size()));
    if (offset >= end_) return 0;
    const std::size_t count = std::min<std::uint64_t>(out.size(), end_ - offset);
    const auto first = recent_.end() - static_cast<std::ptrdiff_t>(end_ - offset);
    std::copy(first, first + static_cast<std::ptrdiff_t>(count), out.data());
    return count;
  }

  std::optional<std::uint64_t> size() const override { return std::nullopt; }
  void keep_recent(std::size_t bytes) override { kept_bytes_ = std::max(bytes, least_kept_bytes); }
  void keep_start(std::size_t bytes) override { start_ = read_up_to(0, bytes); }

 private:
  static constexpr std::size_t least_kept_bytes = 128 << 10;

  void receive(std::size_t wanted) {
    const std::size_t count = std::min(wanted, read_(end_, std::span(piece_).first(wanted)));
    ended_ = count == 0;
    end_ += count;
    recent_.insert(recent_.end(), piece_.data(), piece_.data() + count);
    if (recent_.size() > kept_bytes_)
      recent_.erase(recent_.begin(), recent_.end() - static_cast<std::ptrdiff_t>(kept_bytes_));
  }

  ReadFunction read_;
  Bytes piece_ = Bytes(64 << 10);
  Bytes start_;
  std::deque<std::uint8_t> recent_;
  std::size_t kept_bytes_ = least_kept_bytes;
  std::uint64_t end_ = 0;
  bool ended_ = false;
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
  if (!size) return std::make_shared<PipeSource>(std::move(read));
  return std::make_shared<CallbackSource>(std::move(read), *size);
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
  const auto fail_to_spool = [] {
    const std::string reason = last_system_error();
    fail(
        "cannot be held in a temporary file in {} ({}); free some space, set {} to another "
        "folder, or save it as a file first",
        temporary_folder(), reason, temporary_folder_variable);
  };
  std::FILE* opened = open_nameless_file();
  if (opened == nullptr) fail_to_spool();
  auto file = owned(opened);
  Bytes piece(std::size_t{1} << 16);
  std::uint64_t size = 0;
  while (const std::size_t count = pipe.read_at(size, piece)) {
    if (std::fwrite(piece.data(), 1, count, file.get()) != count) fail_to_spool();
    size += count;
    if (size > max_bytes) break;
  }
  if (std::fflush(file.get()) != 0 || !seek_stdio(file.get(), 0)) fail_to_spool();
  return open_callback(stdio_reader(std::move(file)), size);
}

}  // namespace periphon::codecs
