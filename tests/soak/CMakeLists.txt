find_package(OpenSSL 3 REQUIRED)

add_executable(onetrip_soak
  client.cpp
  faulty_nodes.cpp
  library_connection.cpp
  load.cpp
  main.cpp
  nemesis.cpp
  redis_connection.cpp
  resources.cpp
  soak.cpp)
onetrip_configure(onetrip_soak)
onetrip_unite_folders(onetrip_soak)
target_link_libraries(onetrip_soak PRIVATE onetrip_test_support OpenSSL::SSL "${ONETRIP_HIREDIS}")
add_dependencies(onetrip_soak onetrip_program)

add_test(NAME soak COMMAND onetrip_soak 60 1)
# In one minute a node may not yet have had its busiest moment. With these settings the allocator
# gives buffers back, so that a late one does not look like a leak. Longer runs go without them.
set_tests_properties(soak PROPERTIES LABELS release_only
  ENVIRONMENT "MALLOC_MMAP_THRESHOLD_=32768;MIMALLOC_DECOMMIT_DELAY=0")
