#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "listen/changes.hpp"
#include "listen/outputs.hpp"

namespace periphon::listen {
namespace {

std::string counted(std::size_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// "a, b and c".
template <class Texts>
std::string in_words(const Texts& texts) {
  std::string text;
  std::size_t left = texts.size();
  for (const std::string& one : texts) text += one + (--left > 1 ? ", " : left == 1 ? " and " : "");
  return text;
}

class MethodWriter {
 public:
  MethodWriter(const Analysis& analysis, const std::vector<Record>& records)
      : analysis_(analysis),
        design_(analysis.design),
        records_(records),
        task_(recorded_task(records.back())) {
    for (const Record& record : records) {
      for (const Sitting& sitting : record.sittings) sittings_.push_back(&sitting);
    }
  }

  std::string write() const {
    return listeners() + trials() + stimuli() + procedure() + playback() + level() + statistics() +
           (analysis_.warnings.empty() ? "" : " The report's warnings qualify this account.");
  }

 private:
  std::string fact(const std::string& name) const {
    return task_.contains(name) ? task_.at(name) : "";
  }

  template <class Describe>
  std::set<std::string> over_sittings(Describe describe) const {
    std::set<std::string> texts;
    for (const Sitting* sitting : sittings_) texts.insert(describe(*sitting));
    texts.erase("");
    return texts;
  }

  std::string listeners() const {
    const auto all = analysis_.listeners.size();
    const auto simulated = static_cast<std::size_t>(
        std::ranges::count_if(records_, [](const Record& one) { return one.start.simulated; }));
    const auto finished =
        static_cast<std::size_t>(std::ranges::count(analysis_.listeners, true, &Conduct::finished));
    const auto kept =
        static_cast<std::size_t>(std::ranges::count(analysis_.listeners, "", &Conduct::dropped));
    const auto days = over_sittings([](const Sitting& one) { return one.time.substr(0, 10); });
    std::string text = counted(all, simulated == all ? "simulated listener" : "listener");
    if (simulated > 0 && simulated < all) text += fmt::format(", {} of them simulated,", simulated);
    text += " took part";
    if (!days.empty())
      text += days.size() == 1 ? " on " + *days.begin()
                               : " from " + *days.begin() + " to " + *days.rbegin();
    if (std::ranges::none_of(records_,
                             [](const Record& one) { return one.start.consented.empty(); }))
      text += ", after giving consent on the screen";
    text += ".";
    if (finished < all) text += fmt::format(" Of those, {} did not finish.", all - finished);
    if (analysis_.screened)
      text += fmt::format(" Post-screening after ITU-R {} removed {}.",
                          design_.method == Method::mushra ? "BS.1534-3" : "BS.1116-3",
                          finished == kept ? "none" : fmt::to_string(finished - kept));
    return kept < all ? text + fmt::format(" That left {}.", counted(kept, "listener")) : text;
  }

  std::string staircase() const {
    const Staircase& one = design_.staircase;
    return fmt::format(
        " Thresholds were found by a {}-down, 1-up staircase with a {}-alternative forced "
        "choice{}{}. It "
        "changed {} in {} steps from {} to {}, and ended after {} reversals or {} trials.",
        one.down, one.alternatives, design_.open_reference ? " and an open reference" : "",
        fact("feedback").empty() ? "" : ", with feedback",
        one.key == "kbps" ? "the Opus bitrate in kbit/s (mapping family 3, where no other is given)"
                          : one.key,
        one.values.size(), one.values.front(), one.values.back(), one.reversals, one.max_trials);
  }

  std::string trials() const {
    std::vector<std::string> scales;
    switch (design_.method) {
      case Method::mushra:
        return fmt::format(
            " The method was MUSHRA (ITU-R BS.1534), with a hidden reference and {}.",
            design_.anchors.empty() ? "no anchor"
            : design_.settings.contains("anchor " + design_.anchors.front())
                ? counted(design_.anchors.size(), "anchor") + ": " +
                      described("anchor ", design_.anchors)
                : "anchors low-passed at 3.5 and 7 kHz");
      case Method::bs1116:
        return " The method was the double-blind triple stimulus with hidden reference of ITU-R "
               "BS.1116.";
      case Method::abx:
        return " The method was a double-blind ABX test of each condition against the reference.";
      case Method::localisation:
        return fmt::format(" Listeners said where each sound came from by {}. The sound {}.",
                           fact("pointing") == "head" ? "pointing with the head"
                                                      : "marking it on two views of a sphere",
                           fact("plays").empty()  ? "looped"
                           : fact("plays") == "1" ? "played once"
                                                  : "could be played " + fact("plays") + " times");
      case Method::preference:
        return fmt::format(" Listeners chose the preferred sound of every pair, {}.",
                           fact("ties").empty() ? "as a forced choice" : "or gave no preference");
      case Method::staircase:
        return staircase();
      case Method::rating:
        break;
    }
    for (const Attribute& one : design_.attributes)
      scales.push_back(fmt::format("{} ({} to {})", one.name, one.min, one.max));
    return fmt::format(" Listeners rated one sound at a time, {} an open reference, for {}.",
                       design_.open_reference ? "with" : "without", in_words(scales));
  }

  std::string described(const std::string& kind, const std::vector<std::string>& names) const {
    std::vector<std::string> texts;
    for (const std::string& name : names) {
      if (!design_.settings.contains(kind + name)) continue;
      std::string settings = design_.settings.at(kind + name);
      if (const std::string hrtf = fact("hrtf of " + name); !hrtf.empty())
        settings += ", the HRTF set " + hrtf;
      else if (design_.hashes.contains("ears of " + name))
        settings += ", an HRTF set of its own";
      texts.push_back(fmt::format("{} ({})", name, settings));
    }
    return in_words(texts);
  }

  std::string stimuli() const {
    std::set<std::string> items;
    for (const Trial& trial : records_.back().start.trials) {
      if (!trial.training) items.insert(trial.item);
    }
    const std::string conditions = described("condition ", design_.signals);
    return fmt::format(
               " The test had {}{}.",
               counted(items.size(), design_.method == Method::localisation ? "target" : "item"),
               conditions.empty() ? "" : ", in these conditions: " + conditions) +
           (design_.method >= Method::localisation && design_.method <= Method::rating &&
                    fact("hidden_reference").empty()
                ? " The reference was judged too, unlabelled."
                : "");
  }

  std::string procedure() const {
    std::vector<std::string> before;
    if (!fact("familiarisation").empty()) before.emplace_back("familiarisation with the sounds");
    if (const std::string count = fact("training"); count != "0")
      before.push_back(count + (count == "1" ? " training trial" : " training trials"));
    const std::string order = records_.back().start.latin_row > 0
                                  ? "in an order from a balanced Latin square"
                              : fact("order") == "listed" ? "in one fixed order"
                                                          : "in a random order";
    std::string text =
        fmt::format(" {}ach listener took every {} {}, {}.",
                    before.empty() ? "E" : "After " + in_words(before) + ", e",
                    design_.method == Method::staircase ? "run" : "trial",
                    fact("repetitions") == "1" ? "once" : fact("repetitions") + " times", order);
    const bool rested = std::ranges::any_of(records_, [](const Record& record) {
      return std::ranges::any_of(record.answers,
                                 [](const auto& answer) { return answer.second.rest_seconds > 0; });
    });
    if (rested) text += fmt::format(" They rested for at least {}.", fact("rests"));
    return text;
  }

  std::string playback() const {
    if (sittings_.empty()) return "";
    const auto with_own = [&](const char* role) {
      return static_cast<std::size_t>(std::ranges::count_if(
          records_, [&](const Record& one) { return one.start.own_hashes.contains(role); }));
    };
    const auto own_or = [&](const char* role, const std::set<std::string>& names) {
      if (with_own(role) == records_.size()) return fmt::format("each listener's own {}", role);
      return with_own(role) > 0
                 ? fmt::format("an individual {} for {}", role, counted(with_own(role), "listener"))
             : names.empty() ? fmt::format("no {}", role)
                             : fmt::format("the {} {}", role, in_words(names));
    };
    const auto tracked = static_cast<std::size_t>(
        std::ranges::count_if(sittings_, [](const Sitting* one) { return !one->tracker.empty(); }));
    const std::string filters =
        sittings_.back()->task.empty()
            ? ""
            : " and " + own_or("headphone filter",
                               over_sittings([](const Sitting& one) { return one.headphones; }));
    return fmt::format(
        " The sound was rendered binaurally by {} at {} Hz, with {}{}, and {}.",
        in_words(over_sittings(
            [](const Sitting& one) { return one.program.substr(0, one.program.find(" (")); })),
        in_words(
            over_sittings([](const Sitting& one) { return fmt::to_string(one.sample_rate_hz); })),
        own_or("HRTF set", over_sittings([](const Sitting& one) { return one.hrtf; })), filters,
        tracked == 0 ? "the head was not tracked"
        : tracked == sittings_.size()
            ? "the head was tracked"
            : fmt::format("the head was tracked in {} of {} sittings", tracked, sittings_.size()));
  }

  std::string level() const {
    if (sittings_.empty()) return "";
    const auto measured = over_sittings([](const Sitting& one) {
      return one.measured_db_spl > 0 ? fmt::to_string(one.measured_db_spl) : "";
    });
    const auto calibrated = static_cast<std::size_t>(std::ranges::count_if(
        sittings_, [](const Sitting* one) { return one->measured_db_spl > 0; }));
    if (!measured.empty())
      return fmt::format(
          " The level was fixed, so that pink noise at -23 dB re full scale measured {} dB SPL{}.",
          in_words(measured),
          calibrated == sittings_.size()
              ? ""
              : fmt::format(" in {} of {} sittings", calibrated, sittings_.size()));
    if (!fact("level").empty()) return " The level was fixed, and not calibrated.";
    const auto [low, high] = std::ranges::minmax(sittings_, {}, &Sitting::level_db);
    return low->level_db == high->level_db
               ? fmt::format(" Listeners chose their own level, at a gain of {} dB.", low->level_db)
               : fmt::format(" Listeners chose their own level, at gains from {} to {} dB.",
                             low->level_db, high->level_db);
  }

  std::string statistics() const {
    const Measure& first = analysis_.measures.front();
    if (first.overall.empty()) return "";
    if (design_.method == Method::abx)
      return " Answers were tested by exact one-sided binomial tests with Holm's correction, "
             "pooled and for "
             "each listener, and d′ is by the independent-observations model.";
    std::string text;
    if (design_.method == Method::staircase)
      text = fmt::format(
          " Each threshold is the {:.1f}% point of a logistic psychometric function, by a Bayesian "
          "fit.",
          100 * target_share(design_.staircase));
    if (design_.method == Method::preference)
      text = fmt::format(" Each pair was tested by an exact binomial test{}.",
                         std::isfinite(analysis_.log_worths.at(first.overall.front().signal))
                             ? ", and the conditions were scaled by the Bradley-Terry model"
                             : "");
    if (first.tests.anova.empty()) return text;
    text +=
        " Listeners' means went into a repeated-measures analysis of variance with the "
        "Greenhouse-Geisser correction";
    return text + (first.pairs.empty()
                       ? "."
                       : std::string(first.tests.signals.size() > 1 ? ", Friedman's test" : "") +
                             ", and paired t-tests and Wilcoxon's signed-rank tests with Holm's "
                             "correction.");
  }

  const Analysis& analysis_;
  const Design& design_;
  const std::vector<Record>& records_;
  TextByKey task_;
  std::vector<const Sitting*> sittings_;
};

}  // namespace

std::string method_paragraph(const Analysis& analysis, const std::vector<Record>& records) {
  return MethodWriter(analysis, records).write();
}

}  // namespace periphon::listen
