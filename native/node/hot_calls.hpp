// The calls made for every message. They skip node-addon-api's wrappers, which would cost as much as the ring itself.
#pragma once

#include <time.h>

#include <cstring>

#include "binding.hpp"

namespace horus::node {
namespace {

Binding& data_of(napi_env env, napi_callback_info info) {
  void* data;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  return *static_cast<Binding*>(data);
}

template <auto Member, auto Body>
napi_value hot(napi_env env, napi_callback_info info) {
  Binding& binding = data_of(env, info);
  if (auto* entry = (binding.*Member).find(static_cast<uint32_t>(binding.cell))) Body(env, *entry, binding);
  else napi_throw_error(env, nullptr, "this topic is closed");
  return nullptr;
}

__attribute__((noinline)) void fail(napi_env env) { napi_throw(env, core_error(env).Value()); }

// Which buffer of the pool `bytes` is, or 0 for an inbox or outbox; -1 for none.
int32_t buffer_index(const horus_topic_info& topic, const void* bytes) {
  if (!bytes || !topic.in_place) return bytes ? 0 : -1;
  return static_cast<int32_t>(static_cast<uint64_t>(static_cast<const uint8_t*>(bytes) - topic.pool) / topic.pool_stride);
}

void loan(napi_env env, PublisherEntry& entry, Binding& binding) {
  binding.cell = buffer_index(entry.topic, horus_loan(entry.object));
  if (binding.cell < 0) fail(env);
}

// Finding the next buffer here saves the next message a call, and the time of the search.
void commit(napi_env env, PublisherEntry& entry, Binding& binding) {
  if (!horus_commit(entry.object)) fail(env);
  else if (entry.topic.in_place) binding.cell = buffer_index(entry.topic, horus_loan(entry.object));
}

template <auto Take>
void take(napi_env, SubscriberEntry& entry, Binding& binding) {
  binding.cell = buffer_index(entry.topic, Take(entry.object));
}

void poll(napi_env, SubscriberEntry& entry, Binding& binding) {
  const horus_progress progress = horus_poll(entry.object);
  binding.registers[kSent] = static_cast<double>(progress.sent);
  binding.registers[kCursor] = static_cast<double>(progress.cursor);
  binding.registers[kDropped] = static_cast<double>(progress.dropped);
}

void age(napi_env, SubscriberEntry& entry, Binding& binding) {
  binding.registers[kResult] = static_cast<double>(horus_age_ns(entry.object));
}

void wait(napi_env, WaiterEntry& entry, Binding& binding) {
  horus_wait(entry.object, to_deadline(binding.registers[kDeadline]));
}

napi_value read_clock(napi_env env, napi_callback_info info) {
  data_of(env, info).registers[kResult] = static_cast<double>(horus_now_ns());
  return nullptr;
}

// Nanoseconds since 1970 do not fit a double, so the register holds the integer's own bits.
napi_value read_wall_clock(napi_env env, napi_callback_info info) {
  timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  const uint64_t ns = static_cast<uint64_t>(now.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(now.tv_nsec);
  std::memcpy(&data_of(env, info).registers[kResult], &ns, sizeof ns);
  return nullptr;
}

// copy(from, fromByte, into, intoByte, bytes): TypedArray.set would need a new view for every range.
napi_value copy(napi_env env, napi_callback_info info) {
  static constexpr size_t kElementSizes[] = {1, 1, 1, 2, 2, 4, 4, 4, 8, 8, 8};
  size_t count = 5;
  napi_value arguments[5];
  napi_get_cb_info(env, info, &count, arguments, nullptr, nullptr);
  uint32_t bytes = 0;
  napi_get_value_uint32(env, arguments[4], &bytes);
  uint8_t* ends[2];
  for (size_t end = 0; end < 2; end++) {
    napi_typedarray_type type;
    size_t length;
    void* data;
    uint32_t offset;
    if (napi_get_typedarray_info(env, arguments[2 * end], &type, &length, &data, nullptr, nullptr) != napi_ok ||
        napi_get_value_uint32(env, arguments[2 * end + 1], &offset) != napi_ok || type > napi_biguint64_array ||
        uint64_t{offset} + bytes > length * kElementSizes[type]) {
      napi_throw_range_error(env, nullptr, "the copy is out of bounds");
      return nullptr;
    }
    ends[end] = static_cast<uint8_t*>(data) + offset;
  }
  // A loaned array is already where it belongs.
  if (bytes > 0 && ends[0] != ends[1]) std::memmove(ends[1], ends[0], bytes);
  return nullptr;
}

void define_hot_calls(Napi::Object exports, Binding& binding) {
  const std::pair<const char*, napi_callback> hot_calls[] = {
      {"loan", hot<&Binding::publishers, loan>},
      {"commit", hot<&Binding::publishers, commit>},
      {"take", hot<&Binding::subscribers, take<horus_take>>},
      {"takeNewest", hot<&Binding::subscribers, take<horus_take_newest>>},
      {"poll", hot<&Binding::subscribers, poll>},
      {"age", hot<&Binding::subscribers, age>},
      {"wait", hot<&Binding::waiters, wait>},
      {"readClock", read_clock},
      {"readWallClock", read_wall_clock},
      {"copy", copy},
  };
  for (const auto& [name, callback] : hot_calls) {
    napi_value function;
    napi_create_function(exports.Env(), name, NAPI_AUTO_LENGTH, callback, &binding, &function);
    exports.Set(name, function);
  }
}

}  // namespace
}  // namespace horus::node
