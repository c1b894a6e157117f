#pragma once

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>

#include "horus.h"

namespace horus {

// Thrown inside the core, and turned into a status at the C ABI.
struct Error : std::runtime_error {
  Error(horus_status cause, const std::string& message) : std::runtime_error(message), status(cause) {}
  horus_status status;
};

inline Error system_error(const std::string& action, int code = errno) {
  return Error(HORUS_SYSTEM_ERROR, "cannot " + action + ": " + std::strerror(code));
}

}  // namespace horus
