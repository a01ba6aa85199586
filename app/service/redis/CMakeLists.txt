target_sources(onetrip_app PRIVATE
  commands.cpp
  connection_commands.cpp
  glob.cpp
  info.cpp
  inline_request.cpp
  node_backend.cpp
  password.cpp
  read_run.cpp
  request_reader.cpp
  scan.cpp
  self_description.cpp
  session.cpp)
