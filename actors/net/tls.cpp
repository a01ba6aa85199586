#include "actors/net/openssl.hpp"

#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <array>

namespace onetrip::net {
namespace {

std::string common_name_of(const X509* certificate) {
  std::array<char, 128> name{};
  if (certificate == nullptr
      || X509_NAME_get_text_by_NID(X509_get_subject_name(certificate), NID_commonName, name.data(),
                                   static_cast<int>(name.size()))
           < 0)
    return {};
  return name.data();
}

std::string fault_for(long code) {
  switch (code) {
    case X509_V_OK:
      return {};
    case X509_V_ERR_CERT_HAS_EXPIRED:
      return "has expired";
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_CERT_SIGNATURE_FAILURE:
      return "is foreign: this cluster's authority did not sign it";
    default:
      return std::string{"is refused: "} + X509_verify_cert_error_string(code);
  }
}

void verify_own_certificate(SSL_CTX* context, const std::string& file,
                            const std::string& identity) {
  const owned<X509_STORE_CTX, X509_STORE_CTX_free> check{X509_STORE_CTX_new()};
  auto* certificate = SSL_CTX_get0_certificate(context);
  STACK_OF(X509)* intermediates = nullptr;
  SSL_CTX_get0_chain_certs(context, &intermediates);
  require(check
            && X509_STORE_CTX_init(check.get(), SSL_CTX_get_cert_store(context), certificate,
                                   intermediates)
                 == 1,
          "verify " + file);
  if (X509_verify_cert(check.get()) != 1)
    throw setup_error{"the certificate " + file + ' '
                      + fault_for(X509_STORE_CTX_get_error(check.get()))};
  if (const auto name = common_name_of(certificate); name != identity)
    throw setup_error{"the certificate " + file + " is for '" + name + "', not '" + identity + "'"};
  if (X509_check_purpose(certificate, X509_PURPOSE_SSL_CLIENT, 0) != 1)
    throw setup_error{"the certificate " + file + " does not allow use as a TLS client"};
  if (identity != client_identity
      && X509_check_purpose(certificate, X509_PURPOSE_SSL_SERVER, 0) != 1)
    throw setup_error{"the certificate " + file + " does not allow use as a TLS server"};
}

/// Left to itself, OpenSSL would wait at the terminal for a pass phrase.
void load_key(SSL_CTX* context, const std::string& file) {
  bool is_encrypted = false;
  SSL_CTX_set_default_passwd_cb_userdata(context, &is_encrypted);
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void* was_asked) {
    *static_cast<bool*>(was_asked) = true;
    return -1;
  });
  const bool is_loaded = SSL_CTX_use_PrivateKey_file(context, file.c_str(), SSL_FILETYPE_PEM) == 1;
  SSL_CTX_set_default_passwd_cb(context, nullptr);
  SSL_CTX_set_default_passwd_cb_userdata(context, nullptr);
  if (is_encrypted) {
    ERR_clear_error();
    throw setup_error{"the key " + file + " has a pass phrase; `openssl pkey` takes it off"};
  }
  require(is_loaded && SSL_CTX_check_private_key(context) == 1, "load " + file);
}

} // namespace

tls_context load_tls(const std::filesystem::path& folder, const std::string& identity) {
  if (folder.empty())
    return nullptr;
  tls_context context{SSL_CTX_new(TLS_method()), SSL_CTX_free};
  auto* raw = context.get();
  // TLS 1.3 has no anonymous cipher.
  require(raw != nullptr && SSL_CTX_set_min_proto_version(raw, TLS1_3_VERSION) == 1, "set up TLS");
  SSL_CTX_set_verify(raw, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Without resumption, each connection checks the certificate anew.
  SSL_CTX_set_num_tickets(raw, 0);
  const std::string authority = folder / "ca.crt";
  const std::string certificate = folder / (identity + ".crt");
  require(SSL_CTX_load_verify_file(raw, authority.c_str()) == 1, "load " + authority);
  require(SSL_CTX_use_certificate_chain_file(raw, certificate.c_str()) == 1, "load " + certificate);
  load_key(raw, folder / (identity + ".key"));
  verify_own_certificate(raw, certificate, identity);
  return context;
}

std::string peer_identity(const ssl_st* session) {
  return common_name_of(SSL_get0_peer_certificate(session));
}

std::string certificate_fault(const ssl_st* session) {
  const auto fault = fault_for(SSL_get_verify_result(session));
  return fault.empty() ? fault : "its certificate " + fault;
}

} // namespace onetrip::net
