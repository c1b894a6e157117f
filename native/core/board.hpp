#pragma once

#include "domain.hpp"

namespace horus {

// Shared bytes whose meaning is up to the processes that open them.
class Board {
 public:
  Board(Domain& domain, const std::string& name, size_t size)
      : segment_(domain.path_of(name), "the status of a launch",
                 size == 0 ? Segment::Initialiser() : [size](Segment& empty) { empty.reserve(kLine + size); }),
        size_(std::max(segment_.size(), kLine) - kLine),
        bytes_(segment_.map(kLine + size_) + kLine) {}

  Segment& segment() { return segment_; }
  size_t size() const { return size_; }
  uint8_t* bytes() const { return bytes_; }

 private:
  Segment segment_;
  size_t size_;
  uint8_t* bytes_;  // past the preamble
};

}  // namespace horus
