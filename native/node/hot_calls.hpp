// The calls made for every message. They skip node-addon-api's wrappers, which would cost as much as the ring itself.
#pragma once

#include <time.h>

#include <cstring>

#include "binding.hpp"

namespace horus::node {
namespace {

template <auto Member, auto Body>
napi_value hot(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value argument;
  void* data;
  uint32_t handle = UINT32_MAX;
  napi_get_cb_info(env, info, &count, &argument, nullptr, &data);
  napi_get_value_uint32(env, argument, &handle);
  Binding& binding = *static_cast<Binding*>(data);
  if (auto* entry = (binding.*Member).find(handle)) return Body(env, *entry, binding);
  napi_throw_error(env, nullptr, "this topic is closed");
  return nullptr;
}

napi_value fail(napi_env env) {
  napi_throw(env, core_error(env).Value());
  return nullptr;
}

// Which buffer of the pool `bytes` is, or 0 for an inbox or outbox; undefined for none.
napi_value buffer_index(napi_env env, const horus_topic_info& topic, const void* bytes) {
  napi_value index = nullptr;
  if (!bytes) return index;
  const auto offset = static_cast<uint64_t>(static_cast<const uint8_t*>(bytes) - topic.pool);
  napi_create_uint32(env, topic.in_place ? static_cast<uint32_t>(offset / topic.pool_stride) : 0, &index);
  return index;
}

napi_value loan(napi_env env, PublisherEntry& entry, Binding&) {
  void* bytes = horus_loan(entry.object);
  return bytes ? buffer_index(env, entry.topic, bytes) : fail(env);
}

// Finding the next buffer here saves the next message a call, and the time of the search.
napi_value commit(napi_env env, PublisherEntry& entry, Binding&) {
  if (!horus_commit(entry.object)) return fail(env);
  return entry.topic.in_place ? buffer_index(env, entry.topic, horus_loan(entry.object)) : nullptr;
}

template <auto Take>
napi_value take(napi_env env, SubscriberEntry& entry, Binding&) {
  return buffer_index(env, entry.topic, Take(entry.object));
}

napi_value poll(napi_env, SubscriberEntry& entry, Binding& binding) {
  const horus_progress progress = horus_poll(entry.object);
  binding.registers[kSent] = static_cast<double>(progress.sent);
  binding.registers[kCursor] = static_cast<double>(progress.cursor);
  binding.registers[kDropped] = static_cast<double>(progress.dropped);
  return nullptr;
}

napi_value age(napi_env, SubscriberEntry& entry, Binding& binding) {
  binding.registers[kResult] = static_cast<double>(horus_age_ns(entry.object));
  return nullptr;
}

napi_value wait(napi_env, WaiterEntry& entry, Binding& binding) {
  horus_wait(entry.object, to_deadline(binding.registers[kDeadline]));
  return nullptr;
}

Binding& data_of(napi_env env, napi_callback_info info) {
  void* data;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  return *static_cast<Binding*>(data);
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
