#include "app/lab/report/page.hpp"

#include "app/lab/report/diagram.hpp"
#include "app/lab/report/plots.hpp"

#include <nlohmann/json.hpp>

namespace onetrip::report {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(diagram::operation, lane, from, until, kind, label, detail,
                                   is_open, is_conflict, ended_by, held_up_by)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(diagram::crash, lane, time)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(diagram::view, name, from, until, operations)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(plot::line, name, points)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(plot, title, is_logarithmic, series, across, is_over_percent,
                                   floor)

void to_json(nlohmann::json& out, const diagram::message& message) {
  out = {{"from", message.from},
         {"to", message.to},
         {"sent", message.sent},
         {"received", message.received ? nlohmann::json(*message.received) : nlohmann::json()},
         {"kind", message.kind},
         {"label", message.label},
         {"cause", message.cause}};
}

void to_json(nlohmann::json& out, const diagram& each) {
  out = {{"title", each.title},
         {"notes", each.notes},
         {"unit", each.unit},
         {"lanes", each.lanes},
         {"operations", each.operations},
         {"messages", each.messages},
         {"crashes", each.crashes},
         {"views", each.views}};
}

namespace {

std::string fill_page(std::string_view page_template, const nlohmann::json& data) {
  constexpr std::string_view placeholder = "@DATA@";
  const auto at = page_template.find(placeholder);
  std::string page{page_template.substr(0, at)};
  // Only a "<" could end the script element that holds the data, and it occurs only in strings.
  for (const char each : data.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {
    if (each == '<')
      page += "\\u003c";
    else
      page += each;
  }
  return page.append(page_template.substr(at + placeholder.size()));
}

} // namespace

std::string diagram_page(const std::string& heading, const std::string& summary,
                         const std::vector<diagram>& diagrams) {
  return fill_page(diagram_template(),
                   {{"heading", heading}, {"summary", summary}, {"diagrams", diagrams}});
}

std::string plots_page(const std::string& heading, const std::string& summary,
                       const std::vector<plot>& plots) {
  return fill_page(plots_template(),
                   {{"heading", heading}, {"summary", summary}, {"plots", plots}});
}

} // namespace onetrip::report
