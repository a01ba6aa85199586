#include "app/service/redis/batch_run.hpp"
#include "app/service/redis/login.hpp"
#include "app/service/redis/service.hpp"

namespace onetrip::redis {

task_ptr begin_eval(service& shared, client_state& client, request& words) {
  const auto count = count_of_keys(words);
  if (const auto* error = std::get_if<std::string_view>(&count))
    return answer_error(client, *error);
  transaction work{.key = std::get<std::size_t>(count) > 0 ? words[3] : ""};
  work.commands.push_back(std::move(words));
  return task_for_batch(shared, client, std::move(work));
}

task_ptr begin_script_load(service& shared, client_state& client, request& words) {
  shared.scripts.add(words[2]);
  return task_for_batch(shared, client, {.commands = {{"script", "load", std::move(words[2])}}});
}

task_ptr begin_script_exists(service& shared, client_state& client, request& words) {
  client.out.array(words.size() - 2);
  for (const auto& sha : std::span{words}.subspan(2))
    client.out.integer(shared.scripts.find(sha) != nullptr ? 1 : 0);
  return nullptr;
}

task_ptr begin_script_flush(service& shared, client_state& client, request& words) {
  if (!has_only_flush_mode(words, 2))
    return answer_error(client, "ERR SCRIPT FLUSH only support SYNC|ASYNC option");
  if (const auto objection = client.rights.objection_to_administering(); !objection.empty())
    return answer_error(client, no_permission(objection));
  shared.scripts = {};
  client.out.status("OK");
  return nullptr;
}

} // namespace onetrip::redis
