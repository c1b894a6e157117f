// threads WORDS CAPACITY: many writers and readers on one topic, in one process so that sanitizers see them all.
// Prints what each reader received and lost.
#include <atomic>
#include <thread>
#include <vector>

#include "messages.hpp"

constexpr uint64_t kWriters = 4, kReaders = 4, kEach = 20'000;

int main(int, char** argv) {
  const auto words = static_cast<uint32_t>(std::atoi(argv[1]));
  horus_domain* domain = horus_domain_open(std::getenv("HORUS_NAMESPACE"));
  horus_topic* topic = open_topic(domain, words, static_cast<uint32_t>(std::atoi(argv[2])));
  std::atomic<uint64_t> waiting{kWriters + kReaders};
  const auto start_together = [&] {
    for (waiting--; waiting > 0;) std::this_thread::yield();
  };

  std::vector<std::thread> threads;
  for (uint64_t writer = 1; writer <= kWriters; writer++) {
    threads.emplace_back([&, writer] {
      horus_publisher* publisher = horus_publisher_open(topic);
      start_together();
      for (uint64_t number = 1; number <= kEach; number++) {
        send(publisher, words, writer, number);
        if (number % 64 == 0) std::this_thread::yield();
        // Seats change hands while others are in full flow.
        if (number % 5000 == 0) {
          horus_publisher_close(publisher);
          publisher = horus_publisher_open(topic);
        }
      }
      horus_publisher_close(publisher);
    });
  }
  for (uint64_t reader = 0; reader < kReaders; reader++) {
    threads.emplace_back([&, reader] {
      horus_subscriber* subscriber = horus_subscriber_open(topic);
      horus_waiter* waiter = horus_waiter_open(domain);
      // Half of them sleep between messages, and half poll.
      const bool sleeps = reader % 2 == 0;
      if (sleeps) horus_waiter_watch(waiter, subscriber);
      Ledger ledger(subscriber, words);
      start_together();
      for (horus_progress at{}; (at = ledger.audit()).cursor < kWriters * kEach;) {
        if (sleeps && at.cursor == at.sent) horus_wait(waiter, UINT64_MAX);
        while (ledger.take()) horus_age_ns(subscriber);
        std::this_thread::yield();
      }
      std::printf("%lu %lu\n", ledger.received, ledger.audit().dropped);
      horus_waiter_close(waiter);
      horus_subscriber_close(subscriber);
    });
  }
  for (std::thread& thread : threads) thread.join();
  horus_topic_close(topic);
  horus_domain_close(domain);
}
