#include "actors/net/tls.hpp"
#include "tests/support/contains.hpp"
#include "tests/support/program.hpp"

#include <boost/test/unit_test.hpp>
#include <fmt/format.h>

namespace onetrip::test {
BOOST_AUTO_TEST_SUITE(actors_net_tls)

struct certificates {
  scratch_folder scratch;
  std::string folder = scratch.path_of("tls");

  certificates() { net::create_certificates(folder, {"client", "node-a"}); }

  /// Each {0} in `arguments` is the folder.
  std::string openssl(const std::string& arguments) const {
    const auto result = run("openssl " + fmt::format(fmt::runtime(arguments), folder));
    BOOST_REQUIRE_MESSAGE(result.status == 0, result.err);
    return result.out;
  }

  void issue(const std::string& identity, const std::string& uses) const {
    openssl("req -config /dev/null -CA {0}/ca.crt -CAkey {0}/ca.key -key {0}/" + identity
            + ".key -out {0}/" + identity + ".crt -subj /CN=" + identity
            + " -addext extendedKeyUsage=" + uses);
  }

  std::string complaint_about(const std::string& identity) const {
    try {
      net::load_tls(folder, identity);
      return "none";
    } catch (const net::setup_error& error) {
      return error.what();
    }
  }
};

BOOST_FIXTURE_TEST_CASE(our_certificates_suit_strict_clients, certificates) {
  const auto node = openssl("x509 -in {0}/node-a.crt -noout -text");
  BOOST_TEST(contains(node, "DNS:node-a"));
  BOOST_TEST(contains(node, "Authority Key Identifier"));
  BOOST_TEST(!contains(openssl("x509 -in {0}/ca.crt -noout -text"), "Authority Key Identifier"));
  BOOST_TEST(contains(openssl("verify -x509_strict -CAfile {0}/ca.crt {0}/node-a.crt"), "OK"));
}

BOOST_FIXTURE_TEST_CASE(a_use_that_peers_would_refuse_is_refused_at_the_start, certificates) {
  issue("node-a", "serverAuth");
  BOOST_TEST(contains(complaint_about("node-a"), "does not allow use as a TLS client"));
  issue("node-a", "clientAuth");
  BOOST_TEST(contains(complaint_about("node-a"), "does not allow use as a TLS server"));
  issue("node-a", "serverAuth,clientAuth");
  BOOST_TEST(complaint_about("node-a") == "none");
  issue("client", "clientAuth");
  BOOST_TEST(complaint_about("client") == "none");
}

BOOST_FIXTURE_TEST_CASE(an_encrypted_key_is_refused_and_not_asked_about, certificates) {
  openssl("pkey -in {0}/client.key -aes128 -passout pass:secret -out {0}/encrypted");
  std::filesystem::rename(folder + "/encrypted", folder + "/client.key");
  BOOST_TEST(contains(complaint_about("client"), "client.key has a pass phrase"));
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace onetrip::test
