#include "protocol/osc/pattern.hpp"

namespace bandsplit {

bool isPattern(std::string_view address) { return address.find_first_of("?*[]{}") != std::string_view::npos; }

}  // namespace bandsplit
