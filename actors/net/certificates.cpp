#include "actors/net/openssl.hpp"

#include <openssl/pem.h>
#include <openssl/x509v3.h>

namespace onetrip::net {
namespace {

namespace fs = std::filesystem;

struct credentials {
  owned<EVP_PKEY, EVP_PKEY_free> key{EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256")};
  owned<X509, X509_free> certificate{X509_new()};
};

void add_extension(X509* certificate, X509* issuer, int kind, const char* setting) {
  X509V3_CTX context{};
  X509V3_set_ctx(&context, issuer, certificate, nullptr, nullptr, 0);
  const owned<X509_EXTENSION, X509_EXTENSION_free> extension{
    X509V3_EXT_conf_nid(nullptr, &context, kind, setting)};
  require(extension && X509_add_ext(certificate, extension.get(), -1) == 1, "make a certificate");
}

std::string alternative_name_of(const std::string& host) {
  const auto bare = host.substr(0, host.find('%'));
  const owned<ASN1_OCTET_STRING, ASN1_OCTET_STRING_free> number{a2i_IPADDRESS(bare.c_str())};
  return (number ? ",IP:" : ",DNS:") + bare;
}

/// Without an authority, it makes one.
credentials issue(const std::string& name, const credentials* authority, int valid_days,
                  const std::vector<std::string>& hosts = {}) {
  credentials made;
  auto* certificate = made.certificate.get();
  const auto& signer = authority != nullptr ? *authority : made;
  const owned<BIGNUM, BN_free> serial{BN_new()};
  require(made.key && certificate != nullptr && serial, "make a key");
  // It begins a day early, for hosts whose clocks are behind.
  require(
    X509_set_version(certificate, X509_VERSION_3) == 1
      && BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) == 1
      && BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(certificate)) != nullptr
      && X509_time_adj_ex(X509_getm_notBefore(certificate), -1, 0, nullptr) != nullptr
      && X509_time_adj_ex(X509_getm_notAfter(certificate), valid_days, 0, nullptr) != nullptr
      && X509_NAME_add_entry_by_NID(X509_get_subject_name(certificate), NID_commonName,
                                    MBSTRING_UTF8,
                                    reinterpret_cast<const unsigned char*>(name.c_str()), -1, -1, 0)
           == 1
      && X509_set_issuer_name(certificate, X509_get_subject_name(signer.certificate.get())) == 1
      && X509_set_pubkey(certificate, made.key.get()) == 1,
    "make a certificate for " + name);
  const auto add = [&](int kind, const char* setting) {
    add_extension(certificate, signer.certificate.get(), kind, setting);
  };
  add(NID_basic_constraints, authority != nullptr ? "critical,CA:FALSE" : "critical,CA:TRUE");
  add(NID_key_usage, authority != nullptr ? "critical,digitalSignature" : "critical,keyCertSign");
  add(NID_subject_key_identifier, "hash");
  if (authority != nullptr) {
    add(NID_authority_key_identifier, "keyid:always");
    // Go's clients, Prometheus among them, ignore the common name.
    auto others = "DNS:" + name;
    for (const auto& host : hosts)
      others += alternative_name_of(host);
    add(NID_subject_alt_name, others.c_str());
  }
  require(X509_sign(certificate, signer.key.get(), EVP_sha256()) > 0, "sign a certificate");
  return made;
}

void save(const credentials& made, const fs::path& folder, const std::string& name) {
  const auto key_path = folder / (name + ".key");
  const auto certificate_path = folder / (name + ".crt");
  const owned<BIO, BIO_vfree> key{BIO_new_file(key_path.c_str(), "w")};
  const owned<BIO, BIO_vfree> certificate{BIO_new_file(certificate_path.c_str(), "w")};
  require(key && certificate, "create " + key_path.string());
  fs::permissions(key_path, fs::perms::owner_read | fs::perms::owner_write);
  require(PEM_write_bio_PrivateKey(key.get(), made.key.get(), nullptr, nullptr, 0, nullptr, nullptr)
              == 1
            && PEM_write_bio_X509(certificate.get(), made.certificate.get()) == 1
            && BIO_flush(key.get()) == 1 && BIO_flush(certificate.get()) == 1,
          "write " + key_path.string());
}

} // namespace

void create_certificates(const fs::path& folder, const std::vector<std::string>& identities,
                         int valid_days, const host_names& hosts) {
  std::error_code error;
  if (!fs::create_directory(folder, error))
    throw setup_error{"cannot create " + folder.string() + ": "
                      + (error ? error.message() : "it exists")};
  fs::permissions(folder, fs::perms::owner_all);
  const auto authority = issue("onetrip authority", nullptr, valid_days);
  save(authority, folder, "ca");
  for (const auto& identity : identities) {
    const auto own = hosts.contains(identity) ? hosts.at(identity) : std::vector<std::string>{};
    save(issue(identity, &authority, valid_days, own), folder, identity);
  }
}

} // namespace onetrip::net
