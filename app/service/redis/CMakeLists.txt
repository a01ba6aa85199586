target_sources(onetrip_app PRIVATE
  commands.cpp
  connection_commands.cpp
  edit_commands.cpp
  expiry.cpp
  glob.cpp
  info.cpp
  inline_request.cpp
  key_run.cpp
  lifetime_commands.cpp
  node_backend.cpp
  password.cpp
  read_run.cpp
  request_reader.cpp
  scan.cpp
  self_description.cpp
  session.cpp
  set_commands.cpp)
