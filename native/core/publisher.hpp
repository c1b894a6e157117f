#pragma once

#include <cstring>

#include "pool.hpp"

namespace horus {

class Publisher : public Endpoint {
 public:
  explicit Publisher(std::shared_ptr<Topic> shared)
      : Endpoint(std::move(shared), Role::kPublisher), pool_(topic(), id()), next_(topic().head()) {}

  ~Publisher() {
    if (loan_ != kNone) pool_.give_back(loan_);
  }

  void* loan() { return topic().geometry().in_place ? static_cast<void*>(loaned_chunk().bytes()) : private_words(); }

  void commit() {
    if (topic().geometry().in_place) {
      commit_chunk();
    } else if (!commit_inline()) {
      std::memcpy(loaned_chunk().bytes(), private_words(), topic().geometry().inline_words * 8);
      commit_chunk();
    }
    next_ = topic().after(next_);
    topic().ring_watchers();
    topic().note_sent(next_.sequence);
  }

 private:
  static constexpr uint32_t kNone = SlotState::kInline;

  Chunk& loaned_chunk() {
    if (loan_ == kNone) loan_ = pool_.borrow(displaced_);
    return topic().chunk(loan_);
  }

  // Moves next_ to the head, and returns that slot's state.
  SlotState find_head() {
    for (;;) {
      const SlotState state = topic().state_at(next_);
      if (Topic::awaits(state, next_)) return state;
      next_ = topic().head();
    }
  }

  // False when another publisher, perhaps a stalled or dead one, has claimed the slot's bytes.
  bool commit_inline() {
    for (;;) {
      SlotState state = find_head();
      if (state.claimant() != 0) return false;
      Slot& slot = topic().slot(next_.index);
      uint64_t claimed = state.word | id();
      if (!slot.state.compare_exchange_strong(state.word, claimed)) continue;
      // [overwrite] A reader that sees any of these words also sees that the message they replace has expired.
      for (uint32_t word = 0, words = topic().geometry().inline_words; word < words; word++) {
        slot.words()[word].store(private_words()[word], std::memory_order_release);
      }
      // [publish] [bell]
      if (slot.state.compare_exchange_strong(claimed, SlotState::of(next_.lap, SlotState::kInline, 0).word)) return true;
      // Someone published a chunk here meanwhile, and kept our claim so that nobody would read these bytes.
      slot.state.fetch_and(~SlotState::kClaimMask);
    }
  }

  void commit_chunk() {
    Chunk& chunk = loaned_chunk();
    SlotState state;
    do {
      state = find_head();
      chunk.sequence.store(next_.sequence + 1, std::memory_order_relaxed);
      // [publish] [bell]
    } while (!topic().slot(next_.index).state.compare_exchange_strong(
        state.word, SlotState::of(next_.lap, loan_, state.claimant()).word));
    pool_.give_back(loan_);
    loan_ = kNone;
    displaced_ = state.lap() == 0 ? kNone : state.chunk();
  }

  Pool pool_;
  Position next_;
  uint32_t loan_ = kNone;
  uint32_t displaced_ = kNone;
};

}  // namespace horus
