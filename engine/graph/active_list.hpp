#pragma once

#include <atomic>
#include <cstddef>

namespace periphon::engine {

/// A part of the graph that is run only from when it is fed until it has rung out.
template <class Part>
class ActiveListMember {
 public:
  /// While this holds, the audio thread has a pointer to it, so it must not be freed.
  bool active() const noexcept { return active_.load(); }

 private:
  template <class>
  friend class ActiveList;

  std::atomic<bool> active_{false};
  Part* next_ = nullptr;
};

/// The parts that the audio thread runs. It links them through themselves, so it never fills up.
template <class Part>
class ActiveList {
 public:
  /// Does nothing if it is in the list already.
  void add(Part& part) noexcept {
    if (part.active_.load(std::memory_order_relaxed)) return;
    part.active_.store(true);
    part.next_ = first_;
    first_ = &part;
  }

  /// Visits each part, and drops those for which `visit` returns false.
  template <class Visit>
  void keep_if(Visit visit) noexcept {
    for (Part** link = &first_; *link != nullptr;) {
      Part& part = **link;
      if (visit(part)) {
        link = &part.next_;
      } else {
        *link = part.next_;
        part.active_.store(false);
      }
    }
  }

 private:
  Part* first_ = nullptr;
};

}  // namespace periphon::engine
