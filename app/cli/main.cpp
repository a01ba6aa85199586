#include "app/cli/commands.hpp"
#include "app/service/redis/batch/evaluator_process.hpp"

int main(int argc, char** argv) {
  namespace cli = onetrip::cli;
  if (argc == 2 && argv[1] == onetrip::redis::evaluator_flag)
    return onetrip::redis::serve_as_evaluator();
  return cli::run_program(
    {"onetrip",
     "An atomic register that survives any minority of crashes and reads in "
     "one round trip",
     {cli::run_command(),         cli::sim_command(),        cli::sim_cluster_command(),
      cli::regions_command(),     cli::claims_command(),     cli::explore_command(),
      cli::check_command(),       cli::worker_command(),     cli::init_command(),
      cli::up_command(),          cli::node_command(),       cli::write_command(),
      cli::read_command(),        cli::delete_command(),     cli::add_command(),
      cli::lock_command(),        cli::watch_command(),      cli::status_command(),
      cli::list_command(),        cli::export_command(),     cli::import_command(),
      cli::accept_loss_command(), cli::reconfigure_command()}},
    argc, argv);
}
