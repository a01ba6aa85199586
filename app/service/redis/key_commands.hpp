// The commands on one key, each as the plan that carries it out. Each may count on its arity and on
// a name in lower case, and may move from the words behind the key.

#pragma once

#include "app/service/redis/key_plan.hpp"
#include "app/service/redis/request.hpp"

namespace onetrip::redis {

// In set_commands.cpp.
key_plan plan_set(request& words);
key_plan plan_setnx(request& words);
/// Also PSETEX.
key_plan plan_setex(request& words);
/// Also MSETNX. All its keys are the same.
key_plan plan_mset(request& words);
key_plan plan_getset(request& words);
key_plan plan_getex(request& words);
key_plan plan_getdel(request& words);
key_plan plan_delifeq(request& words);

// In edit_commands.cpp.
key_plan plan_append(request& words);
key_plan plan_getrange(request& words);
key_plan plan_setrange(request& words);
/// Also DECR, INCRBY and DECRBY.
key_plan plan_incr(request& words);
key_plan plan_incrbyfloat(request& words);

// In lifetime_commands.cpp.
/// Also PEXPIRE, EXPIREAT and PEXPIREAT.
key_plan plan_expire(request& words);
/// Also PTTL, EXPIRETIME and PEXPIRETIME.
key_plan plan_ttl(request& words);
key_plan plan_persist(request& words);

} // namespace onetrip::redis
