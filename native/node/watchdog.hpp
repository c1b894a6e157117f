// Threads that act when JavaScript cannot: they name a node whose hook does not return, and end a stop that hangs.
#pragma once

#include <signal.h>

#include <atomic>
#include <set>

#include "output.hpp"

namespace horus::node {
namespace {

constexpr int kStuckExitCode = 70;

// Node names hold nothing that JSON would need to escape.
void report(const std::string& message) {
  const auto now = std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::system_clock::now().time_since_epoch());
  sink(kStderr).write("[horus] " + message + "\n");
  sink(kLogFile).write("{\"v\":1,\"time\":" + std::to_string(now.count()) +
                       ",\"level\":\"error\",\"node\":\"horus\",\"text\":\"" + message + "\"}\n");
}

[[noreturn]] void end_process(const std::string& message) {
  report(message);
  flush_output(std::chrono::milliseconds(100));
  horus_leave_all();
  _exit(kStuckExitCode);
}

std::string in_seconds(double ns) {
  char digits[32];
  std::snprintf(digits, sizeof digits, "%.1f s", ns / 1e9);
  return digits;
}

}  // namespace

// Watches one JavaScript thread, which writes in its registers which node it is running, and since when.
class Watchdog {
 public:
  struct Node {
    std::string name;
    double report_after_ns;
    double end_after_ns;
  };

  Watchdog(const double* registers, std::vector<Node> nodes)
      : registers_(registers), nodes_(std::move(nodes)), thread_([this] { watch(); }) {
    const std::lock_guard guard(mutex());
    all().insert(this);
  }

  ~Watchdog() {
    {
      const std::lock_guard guard(mutex());
      all().erase(this);
      quit_ = true;
    }
    quitting_.notify_all();
    thread_.join();
  }

  static std::string busy_nodes() {
    const std::lock_guard guard(mutex());
    std::string names;
    for (const Watchdog* watchdog : all()) {
      if (const Node* node = watchdog->busy_node()) names += (names.empty() ? "" : ", ") + node->name;
    }
    return names;
  }

 private:
  static std::mutex& mutex() {
    static auto* const shared = new std::mutex;
    return *shared;
  }
  static std::set<const Watchdog*>& all() {
    static auto* const shared = new std::set<const Watchdog*>;
    return *shared;
  }

  double read(Register index) const {
    double value;
    __atomic_load(&registers_[index], &value, __ATOMIC_ACQUIRE);
    return value;
  }

  // The register holds 1 + the node's index, or 0.
  const Node* busy_node() const {
    const auto number = static_cast<size_t>(read(kBusyNode));
    return number >= 1 && number <= nodes_.size() ? &nodes_[number - 1] : nullptr;
  }

  void watch() {
    double reported_since = -1;
    std::unique_lock guard(mutex());
    while (!quitting_.wait_for(guard, std::chrono::milliseconds(50), [this] { return quit_; })) {
      const double since = read(kBusySince);
      const Node* node = busy_node();
      const double busy_ns = static_cast<double>(horus_now_ns()) - since;
      if (!node || since != read(kBusySince) || busy_ns < node->report_after_ns) continue;
      const std::string stuck = "watchdog: node " + node->name + " has been stuck for " + in_seconds(busy_ns);
      if (std::exchange(reported_since, since) != since) report(stuck);
      else if (busy_ns >= node->end_after_ns) end_process(stuck + ", so its process ends");
    }
  }

  const double* registers_;
  std::vector<Node> nodes_;
  std::condition_variable quitting_;
  bool quit_ = false;
  std::thread thread_;
};

namespace {

void watch_nodes(Call call) {
  const auto list = call[0].As<Napi::Array>();
  std::vector<Watchdog::Node> nodes;
  for (uint32_t index = 0; index < list.Length(); index++) {
    const auto node = list.Get(index).As<Napi::Object>();
    nodes.push_back({text(node.Get("name")), real(node.Get("reportAfterNs")), real(node.Get("endAfterNs"))});
  }
  Binding& binding = binding_of(call);
  binding.watchdog = nodes.empty() ? nullptr : std::make_shared<Watchdog>(binding.registers, std::move(nodes));
}

struct sigaction node_handlers[NSIG];
std::atomic<uint64_t> stop_began_ns{UINT64_MAX};

void begin_stop_at(uint64_t ns) {
  uint64_t known = stop_began_ns.load();
  while (ns < known && !stop_began_ns.compare_exchange_weak(known, ns)) {
  }
}

void on_stop_signal(int signal) {
  begin_stop_at(horus_now_ns());
  node_handlers[signal].sa_handler(signal);
}

// guardStop(graceNs): ends the process that long after a stop begins. Call it once, after Node's own signal handlers
// are in place.
void guard_stop(Call call) {
  const double grace_ns = real(call[0]);
  std::thread([grace_ns] {
    while (static_cast<double>(horus_now_ns()) < static_cast<double>(stop_began_ns.load()) + grace_ns) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
    const std::string busy = Watchdog::busy_nodes();
    end_process((busy.empty() ? "a process" : "node " + busy) + " did not stop within " + in_seconds(grace_ns) +
                ", so it is ended");
  }).detach();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    sigaction(signal, nullptr, &node_handlers[signal]);
    struct sigaction chained = node_handlers[signal];
    if (chained.sa_handler == SIG_DFL || chained.sa_handler == SIG_IGN) continue;
    chained.sa_handler = on_stop_signal;
    sigaction(signal, &chained, nullptr);
  }
}

void expect_stop(Call call) { begin_stop_at(to_deadline(real(call[0]))); }

void define_watchdog(Napi::Object exports) {
  define<watch_nodes>(exports, "watchNodes");
  define<guard_stop>(exports, "guardStop");
  define<expect_stop>(exports, "expectStop");
}

}  // namespace
}  // namespace horus::node
