#pragma once

#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>
#include <fmt/format.h>

#include <array>
#include <fstream>

namespace onetrip::test {

/// Makes certificates in a folder with the `openssl` program, as other people's tools would.
class issuer {
public:
  explicit issuer(std::string folder) : folder_(std::move(folder)) {}

  /// Each {0} in `arguments` is the folder.
  std::string openssl(const std::string& arguments) const {
    const auto result = run("openssl " + fmt::format(fmt::runtime(arguments), folder_));
    BOOST_REQUIRE_MESSAGE(result.status == 0, result.err);
    return result.out;
  }

  struct order {
    /// Of the authority's files.
    std::string by = "ca";
    /// Such as "/O=x"; empty for the file's name as the common name.
    std::string subject = {};
    /// Lines, as in OpenSSL's configuration.
    std::string extensions = {};
    std::chrono::seconds from = -std::chrono::days{2};
    std::chrono::seconds until = std::chrono::days{365};
  };

  static constexpr auto as_authority = "basicConstraints=CA:TRUE\n";

  /// Replaces NAME.crt in one step, and keeps NAME.key if there is one.
  void issue(const std::string& name, const order& wanted) const {
    const auto base = "{0}/" + name;
    if (!std::filesystem::exists(folder_ + '/' + name + ".key"))
      openssl("genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out " + base + ".key");
    std::ofstream{folder_ + "/index"}.flush();
    std::ofstream{folder_ + "/config"}
      << fmt::format("[ca]\ndefault_ca=ca\ndatabase={0}/index\nnew_certs_dir={0}\npolicy=any\n"
                     "default_md=sha256\nx509_extensions=more\n[any]\nCN=optional\nO=optional\n"
                     "[more]\nsubjectKeyIdentifier=hash\n{1}\n",
                     folder_, wanted.extensions);
    openssl("req -new -config /dev/null -out {0}/request -key " + base + ".key -subj "
            + (wanted.subject.empty() ? "/CN=" + name : wanted.subject));
    openssl("ca -batch -notext -rand_serial -config {0}/config -in {0}/request -out {0}/issued "
            + (wanted.by == name ? "-selfsign" : "-cert {0}/" + wanted.by + ".crt")
            + " -keyfile {0}/" + wanted.by + ".key -startdate " + date_in(wanted.from)
            + " -enddate " + date_in(wanted.until));
    std::filesystem::rename(folder_ + "/issued", folder_ + '/' + name + ".crt");
  }

private:
  static std::string date_in(std::chrono::seconds time) {
    const std::time_t then = std::time(nullptr) + time.count();
    std::tm parts{};
    std::array<char, 16> text{};
    return {text.data(),
            std::strftime(text.data(), text.size(), "%Y%m%d%H%M%SZ", ::gmtime_r(&then, &parts))};
  }

  std::string folder_;
};

} // namespace onetrip::test
