find_library(ONETRIP_HIREDIS hiredis REQUIRED)
target_link_libraries(test_app_redis_faults PRIVATE "${ONETRIP_HIREDIS}")
target_compile_definitions(test_app_redis_clients
  PRIVATE ONETRIP_SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
          ONETRIP_PROGRAM="$<TARGET_FILE:onetrip_program>")
