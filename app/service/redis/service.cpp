#include "app/service/redis/service.hpp"

#include "app/service/redis/login.hpp"

#include <utility>

namespace onetrip::redis {

void service::tick() {
  watches.resume();
  if (!sentinel.has_named_itself || std::exchange(sentinel.is_measuring, true))
    return;
  node.measure([this](const node_metrics& now) {
    sentinel.is_measuring = false;
    sentinel.sends_clients_on = !now.is_serving;
    if (!now.is_serving)
      wake_clients();
  });
}

void service::set_accounts(accounts next) {
  const auto former = std::exchange(settings.accounts, std::move(next));
  for (auto* each : clients)
    review_login(*each, former);
  wake_clients();
}

void service::wake_clients() const {
  std::vector<std::function<void()>> wakers;
  wakers.reserve(clients.size());
  for (const auto* each : clients)
    wakers.push_back(each->wake);
  for (const auto& wake : wakers)
    wake();
}

} // namespace onetrip::redis
