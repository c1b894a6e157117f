#pragma once

#include "error.hpp"
#include "subscriber.hpp"

namespace horus {

class Waiter {
 public:
  explicit Waiter(std::shared_ptr<Domain> domain) : domain_(std::move(domain)) {
    const std::optional<uint32_t> seat = domain_->segment().take_free_seat(kBells);
    if (!seat) {
      throw Error(HORUS_LIMIT_EXCEEDED,
                  "this namespace already has its limit of " + std::to_string(kBells) + " schedulers and waiting topics");
    }
    seat_ = *seat;
  }

  ~Waiter() {
    while (!watched_.empty()) unwatch(*watched_.back());
    domain_->segment().leave_seat(seat_);
  }

  Waiter(const Waiter&) = delete;
  Waiter& operator=(const Waiter&) = delete;

  void watch(Subscriber& subscriber) {
    watched_.push_back(&subscriber);
    watchers_of(subscriber).fetch_or(bit());
  }

  void unwatch(Subscriber& subscriber) {
    watched_.erase(std::remove(watched_.begin(), watched_.end(), &subscriber), watched_.end());
    watchers_of(subscriber).fetch_and(~bit());
    // Another of our subscribers may share that topic, and so that bit.
    for (Subscriber* other : watched_) watchers_of(*other).fetch_or(bit());
  }

  horus_wake_reason wait(uint64_t deadline_ns) {
    Bell& own = domain_->bell(seat_);
    for (;;) {
      // [bell]
      const uint32_t asleep = bell::prepare_sleep(own);
      const std::optional<horus_wake_reason> reason = reason_to_wake();
      const uint64_t now = reason ? 0 : monotonic_ns();
      const bool sleeps = !reason && now < deadline_ns;
      if (sleeps) bell::sleep(own, asleep, std::min(deadline_ns, now + kLongestSleepNs));
      bell::end_sleep(own, asleep);
      if (!sleeps) return reason.value_or(HORUS_DEADLINE);
    }
  }

  void interrupt() {
    interrupted_.store(true);
    bell::ring(domain_->bell(seat_));
  }

 private:
  // Bounds the delay of a message whose publisher died between its commit and its ring.
  static constexpr uint64_t kLongestSleepNs = kNsPerSecond / 4;

  std::optional<horus_wake_reason> reason_to_wake() {
    for (const Subscriber* subscriber : watched_) {
      if (subscriber->has_news()) return HORUS_MESSAGE;
    }
    if (interrupted_.load() && interrupted_.exchange(false)) return HORUS_INTERRUPTED;
    return std::nullopt;
  }

  std::atomic<uint64_t>& watchers_of(Subscriber& subscriber) { return subscriber.topic().header().watchers[seat_ / 64]; }
  uint64_t bit() const { return uint64_t{1} << seat_ % 64; }

  std::shared_ptr<Domain> domain_;
  uint32_t seat_;
  std::vector<Subscriber*> watched_;
  std::atomic<bool> interrupted_{false};
};

}  // namespace horus
