#pragma once

#include "messages/field_list.hpp"
#include "onetrip/update.hpp"

namespace onetrip {

ONETRIP_FIELDS(revision, x.version, x.era)
ONETRIP_FIELDS(update::always, )
ONETRIP_FIELDS(update::if_present, )
ONETRIP_FIELDS(update::if_value, x.expected)
ONETRIP_FIELDS(update::if_unchanged, x.seen)
ONETRIP_FIELDS(update::if_time_left, x.at_least, x.at_most)
ONETRIP_FIELDS(update::keep_value, )
ONETRIP_FIELDS(update::set_value, x.bytes)
ONETRIP_FIELDS(update::add, x.amount)
ONETRIP_FIELDS(update::append, x.bytes)
ONETRIP_FIELDS(update::keep_lifetime, )
ONETRIP_FIELDS(update::no_lifetime, )
ONETRIP_FIELDS(update::live_for, x.term, x.date)
ONETRIP_FIELDS(update, x.condition, x.change, x.lifetime)

} // namespace onetrip
