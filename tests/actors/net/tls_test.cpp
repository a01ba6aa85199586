#include "actors/net/tls.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/issuer.hpp"
#include "tests/support/wait_until.hpp"

#include <mutex>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_net_tls)

struct certificates : scratch_folder, issuer {
  std::string folder = path_of("tls");

  certificates() : issuer(path_of("tls")) {
    net::create_certificates(folder, {"client", "node-a"}, net::usual_valid_days,
                             {{"node-a", {"db1", "10.0.0.1", "fe80::1%eth0"}}});
  }

  void allow(const std::string& identity, const std::string& uses) const {
    issue(identity, {.extensions = "extendedKeyUsage=" + uses});
  }

  std::string complaint_about(const std::string& identity, const tls_files& given = {}) const {
    try {
      net::load_tls(folder, identity, given);
      return "none";
    } catch (const net::setup_error& error) {
      return error.what();
    }
  }
};

BOOST_FIXTURE_TEST_CASE(our_certificates_suit_strict_clients, certificates) {
  const auto node = openssl("x509 -in {0}/node-a.crt -noout -text");
  BOOST_TEST(contains(node, "DNS:node-a, DNS:db1, IP Address:10.0.0.1, IP Address:FE80:"));
  BOOST_TEST(contains(node, "Authority Key Identifier"));
  BOOST_TEST(!contains(openssl("x509 -in {0}/ca.crt -noout -text"), "Authority Key Identifier"));
  BOOST_TEST(contains(openssl("verify -x509_strict -CAfile {0}/ca.crt {0}/node-a.crt"), "OK"));
}

BOOST_FIXTURE_TEST_CASE(a_use_that_peers_would_refuse_is_refused_at_the_start, certificates) {
  allow("node-a", "serverAuth");
  BOOST_TEST(contains(complaint_about("node-a"), "does not allow use as a TLS client"));
  allow("node-a", "clientAuth");
  BOOST_TEST(contains(complaint_about("node-a"), "does not allow use as a TLS server"));
  allow("node-a", "serverAuth,clientAuth");
  BOOST_TEST(complaint_about("node-a") == "none");
  allow("client", "clientAuth");
  BOOST_TEST(complaint_about("client") == "none");
}

BOOST_FIXTURE_TEST_CASE(an_encrypted_key_is_refused_and_not_asked_about, certificates) {
  openssl("pkey -in {0}/client.key -aes128 -passout pass:secret -out {0}/encrypted");
  std::filesystem::rename(folder + "/encrypted", folder + "/client.key");
  BOOST_TEST(contains(complaint_about("client"), "client.key has a pass phrase"));
}

BOOST_FIXTURE_TEST_CASE(a_name_counts_in_either_place_and_only_if_it_is_exact, certificates) {
  issue("node-a", {.subject = "/O=x", .extensions = "subjectAltName=DNS:db1,DNS:node-a"});
  BOOST_TEST(complaint_about("node-a") == "none");
  issue("node-a",
        {.subject = "/CN=db1", .extensions = "subjectAltName=DNS:*,DNS:node-a.x,email:node-a"});
  BOOST_TEST(contains(complaint_about("node-a"), "is for 'db1', '*', 'node-a.x', not 'node-a'"));
  issue("client", {.subject = "/CN=web"});
  BOOST_TEST(complaint_about("client") == "none");
}

BOOST_FIXTURE_TEST_CASE(an_intermediate_is_trusted_alone_and_its_sibling_is_not, certificates) {
  issue("ours", {.extensions = as_authority});
  issue("sibling", {.extensions = as_authority});
  const tls_files intermediate{.ca = folder + "/ours.crt"};
  issue("node-a", {.by = "ours"});
  BOOST_TEST(complaint_about("node-a", intermediate) == "none");
  issue("node-a", {.by = "sibling"});
  write("tls/node-a.crt", read("tls/node-a.crt") + read("tls/sibling.crt") + read("tls/ca.crt"));
  BOOST_TEST(complaint_about("node-a") == "none");
  BOOST_TEST(contains(complaint_about("node-a", intermediate), "node-a.crt is foreign"));
}

BOOST_FIXTURE_TEST_CASE(a_fault_in_the_chain_is_blamed_on_its_file, certificates) {
  constexpr std::chrono::days day{1};
  issue("node-a", {.until = -day});
  BOOST_TEST(contains(complaint_about("node-a"), "node-a.crt has expired, on 2"));
  issue("node-a", {.from = day});
  BOOST_CHECK_THROW(net::load_tls(folder, "node-a"), net::not_yet);

  issue("mid", {.extensions = as_authority + std::string{"extendedKeyUsage=serverAuth"}});
  issue("node-a", {.by = "mid"});
  const auto forbids = " does not allow use as a TLS client";
  BOOST_TEST(complaint_about("node-a", {.ca = folder + "/mid.crt"})
             == "the authority 'mid' in " + folder + "/mid.crt" + forbids);
  write("tls/node-a.crt", read("tls/node-a.crt") + read("tls/mid.crt"));
  BOOST_TEST(complaint_about("node-a")
             == "the authority 'mid' in " + folder + "/node-a.crt" + forbids);

  issue("ca", {.by = "ca", .extensions = as_authority, .until = -day});
  issue("node-a", {});
  BOOST_TEST(contains(complaint_about("node-a"), "'ca' in " + folder + "/ca.crt has expired"));
}

BOOST_FIXTURE_TEST_CASE(a_file_of_the_wrong_kind_is_named, certificates) {
  const auto key = folder + "/client.key";
  BOOST_TEST(contains(complaint_about("node-a", {.key = key}), "client.key is not that of"));
  BOOST_TEST(contains(complaint_about("node-a", {.ca = key}), "client.key: it has no certificate"));
  BOOST_TEST(contains(complaint_about("node-a", {.key = folder + "/ca.crt"}), "it has no key"));
  BOOST_TEST(contains(complaint_about("node-a", {.ca = folder}), "tls: Is a directory"));
  const auto huge = write("huge", std::string((1U << 20U) + 1, '\n'));
  BOOST_TEST(contains(complaint_about("node-a", {.ca = huge}), "larger than 1 MiB"));
  const auto whole = read("tls/ca.crt");
  std::string utf16 = "\xff\xfe";
  for (const char letter : whole)
    utf16.append({letter, '\0'});
  BOOST_TEST(complaint_about("node-a", {.ca = write("from PowerShell", utf16)}) == "none");
  const auto cut = write("cut", whole + whole.substr(0, whole.size() / 2));
  BOOST_TEST(contains(complaint_about("node-a", {.ca = cut}), "cannot load " + cut));
  BOOST_CHECK_THROW(net::load_tls("", "node-a", {.key = key}), net::setup_error);
}

BOOST_FIXTURE_TEST_CASE(renewed_files_are_taken_up_and_bad_ones_are_not, certificates) {
  std::mutex mutex;
  std::string log;
  const auto tls = net::load_tls(folder, "node-a");
  tls->set_log([&](const std::string& line) {
    const std::lock_guard lock{mutex};
    log += line + '\n';
  });
  const auto wait_for = [&](const std::string& part) {
    wait_until([&] {
      const std::lock_guard lock{mutex};
      return log.find(part) != std::string::npos;
    });
  };
  const auto first = tls->context();
  BOOST_TEST(tls->remark_on_end() == "");
  write("tls/node-a.crt", read("tls/client.crt"));
  wait_for("keeps the certificates that it has: the key ");
  BOOST_TEST(tls->context() == first);
  issue("node-a", {.until = std::chrono::days{27}});
  wait_for("warning: it has a certificate in " + folder + "/node-a.crt that expires on 2");
  BOOST_TEST(tls->context() != first);
  BOOST_TEST(tls->ends().size() == 2U);
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
