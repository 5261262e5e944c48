#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

struct periphon_tracker {
  Tracker tracker;
  std::string description = tracker.description();
};

struct periphon_calibration {
  TrackerCalibration calibration;
  TrackerOptions fitted = {};
};

namespace {

void create_tracker(periphon_listener* listener, const char* source, const char* mapping,
                    const NoticeHandler& on_notice, periphon_tracker** tracker) {
  required(tracker) = nullptr;
  const TrackerOptions options{&required(source), mapping != nullptr ? mapping : ""};
  *tracker = new periphon_tracker{
      {options, listener != nullptr ? &listener->listener : nullptr, on_notice}};
}

}  // namespace

periphon_result periphon_tracker_create(periphon_listener* listener, const char* source,
                                        const char* mapping, periphon_notice_callback on_notice,
                                        void* notice_user, periphon_tracker** tracker) {
  return guarded([&] {
    create_tracker(listener, source, mapping, to_handler(on_notice, nullptr, notice_user), tracker);
  });
}

periphon_result periphon_tracker_create_coded(periphon_listener* listener, const char* source,
                                              const char* mapping,
                                              periphon_coded_notice_callback on_notice,
                                              void* notice_user, periphon_tracker** tracker) {
  return guarded([&] {
    create_tracker(listener, source, mapping, to_handler(nullptr, on_notice, notice_user), tracker);
  });
}

void periphon_tracker_destroy(periphon_tracker* tracker) { delete tracker; }

periphon_result periphon_tracker_set_listener(periphon_tracker* tracker,
                                              periphon_listener* listener) {
  return guarded([&] {
    required(tracker).tracker.set_listener(listener != nullptr ? &listener->listener : nullptr);
  });
}

uint32_t periphon_tracker_port(const periphon_tracker* tracker) {
  return tracker != nullptr ? tracker->tracker.port() : 0;
}

const char* periphon_tracker_description(const periphon_tracker* tracker) {
  return tracker != nullptr ? tracker->description.c_str() : "";
}

periphon_result periphon_tracker_status(const periphon_tracker* tracker,
                                        periphon_tracker_state* status) {
  return guarded([&] {
    const TrackerStatus now = required(tracker).tracker.status();
    periphon_tracker_state full{0,           to_c(now.head), now.poses,
                                now.ignored, now.rate_hz,    now.silent_seconds.value_or(-1),
                                {}};
    now.last_ignored.copy(full.last_ignored, sizeof full.last_ignored - 1);
    copy_out(full, to_fill(status));
  });
}

periphon_result periphon_calibration_create(const char* source,
                                            periphon_calibration** calibration) {
  return guarded([&] {
    required(calibration) = nullptr;
    *calibration = new periphon_calibration{TrackerCalibration(&required(source))};
  });
}

void periphon_calibration_destroy(periphon_calibration* calibration) { delete calibration; }

uint32_t periphon_calibration_port(const periphon_calibration* calibration) {
  return calibration != nullptr ? calibration->calibration.port() : 0;
}

periphon_result periphon_calibration_capture(periphon_calibration* calibration, int32_t step) {
  return guarded([&] {
    required(calibration).calibration.capture(static_cast<TrackerCalibration::Step>(step));
  });
}

periphon_result periphon_calibration_fit(periphon_calibration* calibration, const char** source,
                                         const char** mapping) {
  return guarded([&] {
    TrackerOptions& fitted = required(calibration).fitted;
    fitted = calibration->calibration.fit().options;
    required(source) = fitted.source.c_str();
    required(mapping) = fitted.mapping.c_str();
  });
}
