// Carries out the steps of membership/change_steps.hpp on real nodes.

#pragma once

#include "actors/client/inquiry.hpp"
#include "onetrip/members.hpp"

namespace onetrip {

/// To the members of the directory's file.
caf::expected<member_change> change_members(const inquirer& asker,
                                            const reconfigure_options& options);

/// False if there was none.
caf::expected<bool> call_off_change(const inquirer& asker, const reconfigure_options& options);

} // namespace onetrip
