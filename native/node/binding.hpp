// What the parts of the addon share. native/addon.ts declares the same interface for TypeScript.
//
// JavaScript names each core object by a small integer. The hot calls are then single functions, which V8 calls
// directly, and they allocate nothing.
#pragma once

#include <napi.h>

#include <memory>
#include <vector>

#include "../core/horus.h"

namespace horus::node {

// Fractional and large numbers cross in a Float64Array, since returning one would allocate.
enum Register { kResult, kDeadline, kNextStep, kSent, kCursor, kDropped, kSimulatedNs, kBusyNode, kBusySince, kRegisters };

template <typename Entry>
class Table {
 public:
  uint32_t add(std::unique_ptr<Entry> entry) {
    uint32_t handle = 0;
    while (handle < entries_.size() && entries_[handle]) handle++;
    if (handle == entries_.size()) entries_.emplace_back();
    entries_[handle] = std::move(entry);
    return handle;
  }
  Entry* find(uint32_t handle) const { return handle < entries_.size() ? entries_[handle].get() : nullptr; }
  Entry& at(const Napi::Value& handle) const {
    Entry* entry = find(handle.As<Napi::Number>().Uint32Value());
    if (!entry) throw Napi::Error::New(handle.Env(), "this topic is closed");
    return *entry;
  }
  void remove(const Napi::Value& handle) {
    at(handle);
    entries_[handle.As<Napi::Number>().Uint32Value()].reset();
  }

 private:
  std::vector<std::unique_ptr<Entry>> entries_;
};

// Core memory that JavaScript can see. It is detached before it is freed, so a stale view reads as empty.
class Exposed {
 public:
  Napi::ArrayBuffer add(Napi::Env env, const void* bytes, size_t size) {
    auto buffer = Napi::ArrayBuffer::New(env, const_cast<void*>(bytes), size);
    buffers_.push_back(Napi::Persistent(buffer));
    return buffer;
  }
  void detach() {
    for (auto& buffer : buffers_) buffer.Value().Detach();
  }

 private:
  std::vector<Napi::Reference<Napi::ArrayBuffer>> buffers_;
};

template <typename Object, void (*Close)(Object*)>
struct Owned {
  explicit Owned(Object* opened) : object(opened) {}
  ~Owned() { Close(object); }
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;

  Object* object;
  horus_topic_info topic{};
  Exposed exposed;
};

using DomainEntry = Owned<horus_domain, horus_domain_close>;
using TopicEntry = Owned<horus_topic, horus_topic_close>;
using PublisherEntry = Owned<horus_publisher, horus_publisher_close>;
using SubscriberEntry = Owned<horus_subscriber, horus_subscriber_close>;
using WaiterEntry = Owned<horus_waiter, horus_waiter_close>;
using BoardEntry = Owned<horus_board, horus_board_close>;

class Pump;
class Watchdog;

// One for each JavaScript thread. Members are destroyed bottom up, so each goes before what it uses.
struct Binding {
  double registers[kRegisters] = {};
  // A hot call finds its handle here, and leaves its answer here: an argument and a result would double its cost.
  int32_t cell = 0;
  Table<DomainEntry> domains;
  Table<TopicEntry> topics;
  Table<PublisherEntry> publishers;
  Table<SubscriberEntry> subscribers;
  Table<WaiterEntry> waiters;
  Table<BoardEntry> boards;
  std::shared_ptr<Pump> pump;
  std::shared_ptr<Watchdog> watchdog;
};

using Call = const Napi::CallbackInfo&;

inline Binding& binding_of(Call call) { return *call.Env().GetInstanceData<Binding>(); }
inline Napi::Value number(Call call, double value) { return Napi::Number::New(call.Env(), value); }
inline std::string text(const Napi::Value& value) { return value.As<Napi::String>(); }
inline uint32_t integer(const Napi::Value& value) { return value.As<Napi::Number>().Uint32Value(); }
inline double real(const Napi::Value& value) { return value.As<Napi::Number>().DoubleValue(); }

inline Napi::Error core_error(Napi::Env env) {
  static const char* const codes[] = {
      "", "system", "no-space", "type-mismatch", "version-mismatch", "limit-exceeded", "not-found", "deleted"};
  Napi::Error error = Napi::Error::New(env, horus_error_message());
  error.Set("code", codes[horus_error_status()]);
  return error;
}

template <typename Entry, typename Object>
std::unique_ptr<Entry> own(Napi::Env env, Object* opened) {
  if (!opened) throw core_error(env);
  return std::make_unique<Entry>(opened);
}

// Infinity and anything else too far off mean no deadline.
inline uint64_t to_deadline(double ns) { return ns < 1.8e19 ? static_cast<uint64_t>(ns > 0 ? ns : 0) : UINT64_MAX; }

template <auto Function>
void define(Napi::Object exports, const char* name) {
  exports.Set(name, Napi::Function::New<Function>(exports.Env(), name));
}

}  // namespace horus::node
