#include "onetrip/cluster.hpp"
#include "tests/soak/connection.hpp"

namespace onetrip::soak {
namespace {

class library_connection : public connection {
public:
  explicit library_connection(cluster target) : target_(std::move(target)) {}

  reply read(const std::string& name) override {
    const auto result = target_.at(name).read(operation_timeout);
    return result ? reply{outcome::ok, *result} : reply{};
  }

  outcome write(const std::string& name, const std::string& bytes) override {
    return outcome_of(target_.at(name).write(bytes, operation_timeout));
  }

  outcome erase(const std::string& name) override {
    return outcome_of(target_.at(name).erase(operation_timeout));
  }

private:
  static outcome outcome_of(const write_result& result) {
    if (result)
      return outcome::ok;
    return result.error() == errc::outcome_unknown ? outcome::info : outcome::fail;
  }

  cluster target_;
};

} // namespace

std::unique_ptr<connection> connect_library(caf::actor_system& system, const cluster_config& config,
                                            const std::string& via) {
  auto target = cluster::connect(system, config, {via});
  if (!target)
    throw std::runtime_error{describe(target.error())};
  return std::make_unique<library_connection>(std::move(*target));
}

} // namespace onetrip::soak
