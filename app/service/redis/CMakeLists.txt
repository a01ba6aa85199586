# Scripts are written for the Lua that Redis has.
find_package(Lua 5.1 EXACT REQUIRED)

target_sources(onetrip_app PRIVATE
  accounts.cpp
  batch/batch.cpp
  batch/evaluator_process.cpp
  batch/evaluators.cpp
  batch/lua_redis.cpp
  batch/lua_replies.cpp
  batch/lua_sandbox.cpp
  batch/script.cpp
  batch/working_key.cpp
  batch_run.cpp
  commands.cpp
  config_commands.cpp
  connection_commands.cpp
  edit_commands.cpp
  expiry.cpp
  glob.cpp
  info.cpp
  inline_request.cpp
  key_run.cpp
  key_watches.cpp
  keyspace_commands.cpp
  lifetime_commands.cpp
  login.cpp
  node_backend.cpp
  password.cpp
  read_run.cpp
  request_reader.cpp
  scan.cpp
  script_cache.cpp
  script_commands.cpp
  self_description.cpp
  sentinel.cpp
  service.cpp
  session.cpp
  set_commands.cpp
  subscriptions.cpp
  transaction_commands.cpp
  watched_key.cpp)
target_include_directories(onetrip_app SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
target_link_libraries(onetrip_app PRIVATE ${LUA_LIBRARIES})
