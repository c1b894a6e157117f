// A namespace, and the bells through which its publishers wake its sleepers.
//
// A waiter owns one bell, so one futex covers any number of topics, on kernels without futex_waitv too.
#pragma once

#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include <climits>
#include <optional>

#include "segment.hpp"

namespace horus {

constexpr uint64_t kNsPerSecond = 1'000'000'000;

inline uint64_t monotonic_ns() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<uint64_t>(now.tv_sec) * kNsPerSecond + static_cast<uint64_t>(now.tv_nsec);
}

// A bell's word is a count of sleeps, above two bits of state.
namespace bell {

constexpr uint32_t kAwake = 0, kAsleep = 1, kRung = 2, kStateMask = 3;

// [bell] The sleeper announces itself and then looks for messages; a publisher commits and then looks for sleepers.
// All four steps are sequentially consistent, so at least one side sees the other.
inline uint32_t prepare_sleep(Bell& bell) {
  const uint32_t asleep = (bell.word.load(std::memory_order_relaxed) | kStateMask) + 1 + kAsleep;
  bell.word.store(asleep);
  return asleep;
}

inline void sleep(Bell& bell, uint32_t asleep, uint64_t deadline_ns) {
  const timespec until{static_cast<time_t>(deadline_ns / kNsPerSecond), static_cast<long>(deadline_ns % kNsPerSecond)};
  syscall(SYS_futex, &bell.word, FUTEX_WAIT_BITSET, asleep, &until, nullptr, FUTEX_BITSET_MATCH_ANY);
}

inline void end_sleep(Bell& bell, uint32_t asleep) { bell.word.store(asleep & ~kStateMask, std::memory_order_relaxed); }

// The bell reads kRung until the wake-up is delivered, so if this process dies halfway the next publisher delivers it.
inline void ring(Bell& bell) {
  uint32_t seen = bell.word.load();
  if ((seen & kStateMask) == kAwake) return;
  uint32_t rung = (seen & ~kStateMask) | kRung;
  if (!bell.word.compare_exchange_strong(seen, rung) && seen != rung) return;  // that sleep is already over
  syscall(SYS_futex, &bell.word, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
  bell.word.compare_exchange_strong(rung, rung & ~kStateMask);
}

}  // namespace bell

class Domain {
 public:
  explicit Domain(std::optional<std::string> name)
      : name_(std::move(name)),
        // No topic's name starts with `@`.
        segment_(path_of("@bells"), "the namespace's wake-up table", [](Segment& s) { s.reserve(sizeof(BellBoard)); }),
        board_(reinterpret_cast<BellBoard*>(segment_.map(sizeof(BellBoard)))) {}

  std::string path_of(const std::string& topic) const { return name_ ? Segment::path_of(*name_, topic) : ""; }
  Segment& segment() { return segment_; }
  Bell& bell(uint32_t index) { return board_->bells[index]; }

  void simulate_clock(const double* now_ns) { simulated_ns_ = now_ns; }
  uint64_t now_ns() const { return simulated_ns_ ? static_cast<uint64_t>(*simulated_ns_) : monotonic_ns(); }

 private:
  std::optional<std::string> name_;
  Segment segment_;
  BellBoard* board_;
  const double* simulated_ns_ = nullptr;
};

}  // namespace horus
