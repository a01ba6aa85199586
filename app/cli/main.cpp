#include "app/cli/commands.hpp"

int main(int argc, char** argv) {
  namespace cli = onetrip::cli;
  return cli::run_program({"onetrip",
                           "An atomic register that survives any minority of crashes and reads in "
                           "one round trip",
                           {cli::run_command(), cli::sim_command(), cli::claims_command(),
                            cli::explore_command(), cli::check_command()}},
                          argc, argv);
}
