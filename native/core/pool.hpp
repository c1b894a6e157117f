// Finds a publisher a chunk that nobody can be reading.
//
// There is no free list for a crash to corrupt. A chunk is free when no publisher has it on loan, its slot no longer
// points at it, and no subscriber holds its message.
#pragma once

#include "topic.hpp"

namespace horus {

class Pool {
 public:
  Pool(Topic& topic, uint32_t endpoint) : topic_(topic), endpoint_(endpoint) {}

  // `likely` is tried first: the chunk that this publisher's last message displaced.
  uint32_t borrow(uint32_t likely) {
    if (likely != SlotState::kInline && try_borrow(likely)) return likely;
    for (;;) {
      const uint32_t chunks = topic_.chunks();
      // The pool has a chunk for every holder, but holders move while we look.
      for (uint32_t tries = kPasses * chunks; tries > 0; tries--) {
        cursor_ = cursor_ + 1 < chunks ? cursor_ + 1 : 0;
        if (try_borrow(cursor_)) return cursor_;
      }
      topic_.reserve_extras(chunks - topic_.geometry().slots + 1);
    }
  }

  void give_back(uint32_t index) { topic_.chunk(index).writer.store(0, std::memory_order_release); }

 private:
  static constexpr uint32_t kPasses = 64;

  bool try_borrow(uint32_t index) {
    Chunk& chunk = topic_.chunk(index);
    uint32_t nobody = 0;
    if (chunk.writer.load() != 0 || in_use(index) || !chunk.writer.compare_exchange_strong(nobody, endpoint_)) return false;
    // It may have been borrowed, published and given back between the look and the claim.
    if (!in_use(index)) return true;
    give_back(index);
    return false;
  }

  // [hold] A subscriber records its hold and then checks that the message has not expired; we see that the message has
  // left the ring and then check the holds. All sequentially consistent, so at least one side sees the other.
  bool in_use(uint32_t index) const {
    const uint64_t sequence = topic_.chunk(index).sequence.load();
    if (sequence == 0) return false;
    const Position at = topic_.position_of(sequence - 1);
    const SlotState state = topic_.state_at(at);
    if (state.lap() == at.lap && state.chunk() == index) return true;
    for (uint32_t seat = 0, seats = topic_.extras(); seat < seats; seat++) {
      if (topic_.record(seat).held.load() == sequence) return true;
    }
    return false;
  }

  Topic& topic_;
  uint32_t endpoint_;
  uint32_t cursor_ = UINT32_MAX - 1;
};

}  // namespace horus
