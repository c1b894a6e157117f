#pragma once

#include <cstring>
#include <utility>

#include "pool.hpp"

namespace horus {

class Publisher : public Endpoint {
 public:
  explicit Publisher(std::shared_ptr<Topic> shared)
      : Endpoint(std::move(shared), Role::kPublisher), pool_(topic(), id()), next_(topic().head()) {}

  ~Publisher() {
    if (loan_ != kNone) pool_.give_back(loan_);
    if (claimed_) release_claim();
  }

  void* loan() { return topic().geometry().in_place ? static_cast<void*>(loaned_chunk().bytes()) : private_words(); }

  void commit() {
    const uint64_t expected = next_.sequence;
    const bool in_place = topic().geometry().in_place;
    if (in_place || !commit_inline()) {
      if (!in_place) std::memcpy(loaned_chunk().bytes(), private_words(), topic().geometry().inline_words * 8);
      commit_chunk();
    }
    const bool alone = next_.sequence == expected;
    next_ = topic().after(next_);
    topic().ring_watchers();
    topic().note_sent(next_.sequence);
    // Claiming the next slot now leaves the next message one atomic step, so a polling reader cannot take the cache
    // line away between two. It is not done among other publishers, whom a claim sends the slower way.
    if (alone && !in_place) try_claim(topic().state_at(next_));
  }

 private:
  static constexpr uint32_t kNone = SlotState::kInline;

  Chunk& loaned_chunk() {
    if (loan_ == kNone) {
      loan_ = pool_.borrow(displaced_);
      // Takes the first line back from its last reader before the message needs it.
      topic().chunk(loan_).bytes()[0] = 0;
    }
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

  // Claims the inline bytes of next_'s slot, which was in this state.
  void try_claim(SlotState state) {
    if (!Topic::awaits(state, next_) || state.claimant() != 0) return;
    const uint64_t claimed = state.word | id();
    if (topic().slot(next_.index).state.compare_exchange_strong(state.word, claimed)) claimed_ = claimed;
  }

  void release_claim() {
    topic().slot(next_.index).state.fetch_and(~SlotState::kClaimMask);
    claimed_ = 0;
  }

  // False when another publisher, perhaps an idle, stalled or dead one, has claimed the slot's bytes.
  bool commit_inline() {
    for (;;) {
      while (!claimed_) {
        const SlotState state = find_head();
        if (state.claimant() != 0) return false;
        try_claim(state);
      }
      Slot& slot = topic().slot(next_.index);
      // [overwrite] A reader that sees any of these words also sees that the message they replace has expired.
      for (uint32_t word = 0, words = topic().geometry().inline_words; word < words; word++) {
        slot.words()[word].store(private_words()[word], std::memory_order_release);
      }
      uint64_t claimed = std::exchange(claimed_, 0);
      // [publish] [bell]
      if (slot.state.compare_exchange_strong(claimed, SlotState::of(next_.lap, SlotState::kInline, 0).word)) return true;
      // Someone published a chunk here meanwhile, and kept our claim so that nobody would read these bytes.
      release_claim();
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
  uint64_t claimed_ = 0;  // the state in which we left next_'s slot by claiming it, or 0
  uint32_t loan_ = kNone;
  uint32_t displaced_ = kNone;
};

}  // namespace horus
