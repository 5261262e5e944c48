#pragma once

#include <ogg/ogg.h>

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// A page whose checksum is right. Its bytes are valid until the next page is read.
struct OggPage {
  ogg_page raw{};
  std::uint64_t offset = 0;
  std::uint64_t end = 0;
  bool follows_junk = false;

  int serial() const { return ogg_page_serialno(&raw); }
  std::int64_t sequence() const { return ogg_page_pageno(&raw); }
  /// Negative if no packet ends on this page.
  std::int64_t granule() const;
  bool begins_stream() const { return ogg_page_bos(&raw) != 0; }
  bool ends_stream() const { return ogg_page_eos(&raw) != 0; }
  ByteView body() const { return {raw.body, static_cast<std::size_t>(raw.body_len)}; }
};

/// Finds pages, passing over whatever lies between them.
class OggPages {
 public:
  explicit OggPages(std::shared_ptr<ByteSource> source);
  ~OggPages();
  OggPages(const OggPages&) = delete;
  OggPages& operator=(const OggPages&) = delete;

  std::optional<OggPage> next();
  /// Makes next() return its last page again.
  void put_back() { repeat_ = true; }
  void seek(std::uint64_t offset);

 private:
  std::shared_ptr<ByteSource> source_;
  ogg_sync_state sync_{};
  std::uint64_t read_offset_ = 0;
  std::uint64_t page_offset_ = 0;
  OggPage last_;
  bool repeat_ = false;
};

}  // namespace periphon::codecs
