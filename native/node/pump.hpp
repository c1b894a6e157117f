// Lets a JavaScript thread sleep on a futex while its event loop stays alive.
//
// The thread sleeps inside a prepare callback, so a deadline or a message wakes it directly. It leaves the callback
// whenever libuv has work: a timer that is due, or I/O, which a helper thread notices by polling libuv's epoll set.
#pragma once

#include <poll.h>
#include <semaphore.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "binding.hpp"

// Node exports libuv 1.x, whose ABI is stable, but node-api-headers leaves out its header.
extern "C" {
struct uv_handle {
  void* data;
};
size_t uv_handle_size(int type);
int uv_idle_init(uv_loop_s* loop, uv_handle* idle);
int uv_idle_start(uv_handle* idle, void (*callback)(uv_handle*));
int uv_idle_stop(uv_handle* idle);
int uv_prepare_init(uv_loop_s* loop, uv_handle* prepare);
int uv_prepare_start(uv_handle* prepare, void (*callback)(uv_handle*));
void uv_close(uv_handle* handle, void (*closed)(uv_handle*));
void uv_update_time(uv_loop_s* loop);
int uv_backend_fd(const uv_loop_s* loop);
int uv_backend_timeout(const uv_loop_s* loop);
}

namespace horus::node {

class Pump : public std::enable_shared_from_this<Pump> {
 public:
  Pump(Napi::Function step, horus_waiter* waiter, const double* deadline_ns)
      : env_(step.Env()), step_(Napi::Persistent(step)), waiter_(waiter), deadline_ns_(deadline_ns) {
    napi_get_uv_event_loop(env_, &loop_);
    // The default lets the kernel wake us up to 50 microseconds late.
    prctl(PR_SET_TIMERSLACK, 1);
    idle_ = static_cast<uv_handle*>(std::calloc(1, uv_handle_size(kIdleHandle)));
    uv_idle_init(loop_, idle_);
    uv_idle_start(idle_, on_idle);
    prepare_ = static_cast<uv_handle*>(std::calloc(1, uv_handle_size(kPrepareHandle)));
    prepare_->data = this;
    uv_prepare_init(loop_, prepare_);
    uv_prepare_start(prepare_, on_prepare);
    sem_init(&rearm_, 0, 1);
    io_watcher_ = std::thread([this] { watch_io(); });
    napi_add_env_cleanup_hook(env_, on_cleanup, this);
  }

  ~Pump() { stop(); }

  // May be called from inside the step.
  void stop() {
    if (stopped_.exchange(true)) return;
    napi_remove_env_cleanup_hook(env_, on_cleanup, this);
    eventfd_write(quit_fd_, 1);
    sem_post(&rearm_);
    io_watcher_.join();
    close(quit_fd_);
    for (uv_handle* handle : {idle_, prepare_}) uv_close(handle, [](uv_handle* closed) { std::free(closed); });
  }

 private:
  static constexpr int kIdleHandle = 6;     // UV_IDLE
  static constexpr int kPrepareHandle = 9;  // UV_PREPARE

  // It only keeps libuv's poll from blocking. From inside an idle callback, Node's own idle handle, which stands for a
  // pending setImmediate, could not be seen.
  static void on_idle(uv_handle*) {}
  static void on_prepare(uv_handle* prepare) { static_cast<Pump*>(prepare->data)->shared_from_this()->run(); }
  static void on_cleanup(void* pump) { static_cast<Pump*>(pump)->stop(); }

  void run() {
    // An active idle handle would make libuv say that it always has work.
    uv_idle_stop(idle_);
    if (io_ready_.exchange(false)) sem_post(&rearm_);
    for (bool loop_has_work = false; !loop_has_work;) {
      uv_update_time(loop_);
      const int timeout_ms = uv_backend_timeout(loop_);
      const uint64_t due = to_deadline(*deadline_ns_);
      const uint64_t timer = timeout_ms < 0 ? UINT64_MAX : horus_now_ns() + timeout_ms * uint64_t{1'000'000};
      const bool message = horus_wait(waiter_, std::min(due, timer)) == HORUS_MESSAGE;
      const bool can_go_on = !(message || horus_now_ns() >= due) || step();
      if (stopped_) return;
      loop_has_work = timeout_ms == 0 || io_ready_ || !can_go_on;
    }
    uv_idle_start(idle_, on_idle);
  }

  // Going through napi_make_callback runs the promises that the step queued.
  bool step() {
    const Napi::HandleScope scope(env_);
    const napi_value function = step_.Value();
    if (napi_make_callback(env_, nullptr, function, function, 0, nullptr, nullptr) == napi_ok) return true;
    bool thrown = false;
    napi_is_exception_pending(env_, &thrown);
    napi_value error;
    if (thrown && napi_get_and_clear_last_exception(env_, &error) == napi_ok) napi_fatal_exception(env_, error);
    return false;
  }

  void watch_io() {
    pollfd sources[] = {{uv_backend_fd(loop_), POLLIN, 0}, {quit_fd_, POLLIN, 0}};
    for (;;) {
      while (sem_wait(&rearm_) != 0) {
      }
      while (!stopped_ && poll(sources, 2, -1) < 0) {
      }
      if (stopped_) return;
      io_ready_ = true;
      horus_interrupt(waiter_);
    }
  }

  napi_env env_;
  Napi::FunctionReference step_;
  horus_waiter* waiter_;
  const double* deadline_ns_;
  uv_loop_s* loop_ = nullptr;
  uv_handle* idle_;
  uv_handle* prepare_;
  int quit_fd_ = eventfd(0, EFD_CLOEXEC);
  sem_t rearm_;  // posted once the loop has had its chance to consume the I/O
  std::atomic<bool> io_ready_{false};
  std::atomic<bool> stopped_{false};
  std::thread io_watcher_;
};

namespace {

void start_pump(Call call) {
  Binding& binding = binding_of(call);
  binding.pump = std::make_shared<Pump>(call[1].As<Napi::Function>(), binding.waiters.at(call[0]).object,
                                        &binding.registers[kNextStep]);
}

void stop_pump(Call call) {
  if (const auto pump = std::move(binding_of(call).pump)) pump->stop();
}

void define_pump(Napi::Object exports) {
  define<start_pump>(exports, "startPump");
  define<stop_pump>(exports, "stopPump");
}

}  // namespace
}  // namespace horus::node
