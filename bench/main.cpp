#include "bench/commands.hpp"

int main(int argc, char** argv) {
  return onetrip::cli::run_program(
    {"onetrip-bench",
     "Benchmarks of onetrip",
     {onetrip::bench::messages_command(), onetrip::bench::load_command(),
      onetrip::bench::churn_command(), onetrip::bench::etcd_command(),
      onetrip::bench::check_command()}},
    argc, argv);
}
