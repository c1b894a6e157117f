// peer write|read WORDS ID: uses a topic flat out until it is killed, so that a signal lands in mid-operation.
// peer probe WORDS ID: exits with 0 once a message of its own has gone all the way through.
#include <sched.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <string>

#include "messages.hpp"

constexpr uint32_t kCapacity = 4;

int main(int, char** argv) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const std::string role = argv[1];
  const auto words = static_cast<uint32_t>(std::atoi(argv[2]));
  const auto id = static_cast<uint64_t>(std::atoi(argv[3]));
  horus_domain* domain = horus_domain_open(std::getenv("HORUS_NAMESPACE"));
  horus_topic* topic = open_topic(domain, words, kCapacity);
  horus_publisher* publisher = role == "read" ? nullptr : horus_publisher_open(topic);
  horus_subscriber* subscriber = role == "write" ? nullptr : horus_subscriber_open(topic);
  if (!publisher && !subscriber) fail("cannot join");

  if (role == "probe") {
    Ledger ledger(subscriber, words);
    // Several laps, to pass every slot that a dead or stopped peer may have left claimed.
    for (uint64_t number = 1; number <= 10 * kCapacity; number++) {
      send(publisher, words, id, number);
      if (!ledger.take()) fail("the topic is wedged");
    }
    ledger.audit();
    return 0;
  }
  dprintf(STDOUT_FILENO, "ready\n");
  for (uint64_t number = 1; publisher; number++) send(publisher, words, id, number);

  horus_waiter* waiter = horus_waiter_open(domain);
  horus_waiter_watch(waiter, subscriber);
  for (Ledger ledger(subscriber, words);; ledger.take()) {
    const horus_progress at = ledger.audit();
    if (at.cursor == at.sent) horus_wait(waiter, UINT64_MAX);
  }
}
