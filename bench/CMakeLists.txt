add_executable(onetrip_bench
  check.cpp check_input.cpp
  cost_report.cpp load.cpp load_driver.cpp main.cpp message_costs.cpp messages.cpp)
onetrip_configure_program(onetrip_bench onetrip-bench)
