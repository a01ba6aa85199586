#include "actors/net/tls_check.hpp"

#include "actors/net/openssl.hpp"
#include "actors/text/joined.hpp"

#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <array>

namespace onetrip::net {
namespace {

using certificate_list = std::vector<owned<X509, X509_free>>;

std::vector<std::string> names_in(const X509* certificate) {
  std::vector<std::string> names;
  if (certificate == nullptr)
    return names;
  const auto add = [&](const ASN1_STRING* given) {
    unsigned char* bytes = nullptr;
    if (const int size = ASN1_STRING_to_UTF8(&bytes, given); size > 0)
      if (std::string name(bytes, bytes + size); std::ranges::count(names, name) == 0)
        names.push_back(std::move(name));
    OPENSSL_free(bytes);
  };
  const auto* subject = X509_get_subject_name(certificate);
  for (int at = -1; (at = X509_NAME_get_index_by_NID(subject, NID_commonName, at)) >= 0;)
    add(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, at)));
  const owned<GENERAL_NAMES, GENERAL_NAMES_free> others{static_cast<GENERAL_NAMES*>(
    X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr))};
  for (int at = 0; at < sk_GENERAL_NAME_num(others.get()); ++at) {
    int kind = 0;
    const void* name = GENERAL_NAME_get0_value(sk_GENERAL_NAME_value(others.get(), at), &kind);
    if (kind == GEN_DNS)
      add(static_cast<const ASN1_STRING*>(name));
  }
  return names;
}

std::chrono::sys_seconds time_in(const ASN1_TIME* given) {
  std::tm parts{};
  ASN1_TIME_to_tm(given, &parts);
  return std::chrono::sys_seconds{std::chrono::seconds{::timegm(&parts)}};
}

std::string fault_for(long code, const X509* culprit) {
  switch (code) {
    case X509_V_ERR_CERT_HAS_EXPIRED:
      return "has expired, on " + spelling_of_date(time_in(X509_get0_notAfter(culprit)));
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return "is not valid before " + spelling_of_date(time_in(X509_get0_notBefore(culprit)))
             + "; is the clock right?";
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

bool is_about_time(long code) {
  return code == X509_V_ERR_CERT_HAS_EXPIRED || code == X509_V_ERR_CERT_NOT_YET_VALID;
}

owned<BIO, BIO_vfree> reader_of(const std::string& text) {
  owned<BIO, BIO_vfree> reader{BIO_new_mem_buf(text.data(), static_cast<int>(text.size()))};
  require(reader != nullptr, "set up TLS");
  return reader;
}

/// Left to itself, OpenSSL would wait at the terminal for a pass phrase.
int give_no_pass_phrase(char* /*buffer*/, int /*size*/, int /*is_writing*/, void* was_asked) {
  if (was_asked != nullptr)
    *static_cast<bool*>(was_asked) = true;
  return -1;
}

certificate_list certificates_in(const std::string& text, const std::string& file) {
  const auto reader = reader_of(text);
  certificate_list found;
  while (auto* next = PEM_read_bio_X509_AUX(reader.get(), nullptr, give_no_pass_phrase, nullptr))
    found.emplace_back(next);
  require(ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE, "load " + file);
  ERR_clear_error();
  if (found.empty())
    throw setup_error{"cannot load " + file + ": it has no certificate in PEM form"};
  return found;
}

void use_key(SSL_CTX* context, const std::string& text, const tls_files& files) {
  bool is_encrypted = false;
  const owned<EVP_PKEY, EVP_PKEY_free> key{
    PEM_read_bio_PrivateKey(reader_of(text).get(), nullptr, give_no_pass_phrase, &is_encrypted)};
  const bool fits =
    key && X509_check_private_key(SSL_CTX_get0_certificate(context), key.get()) == 1;
  ERR_clear_error();
  const std::string file = files.key;
  if (is_encrypted)
    throw setup_error{"the key " + file + " has a pass phrase; `openssl pkey` takes it off"};
  if (!key)
    throw setup_error{"cannot load " + file + ": it has no key in PEM form"};
  if (!fits)
    throw setup_error{"the key " + file + " is not that of " + files.certificate.string()};
  require(SSL_CTX_use_PrivateKey(context, key.get()) == 1, "load " + file);
}

/// Checks our own chain as a peer will.
class chain_check {
public:
  chain_check(SSL_CTX* context, const tls_files& files, const certificate_list& trusted)
    : context_(context), files_(files), trusted_(trusted) {}

  /// `side` is "client" or "server".
  std::vector<certificate_end> verify_as(const std::string& side) const {
    const owned<X509_STORE_CTX, X509_STORE_CTX_free> check{X509_STORE_CTX_new()};
    STACK_OF(X509)* intermediates = nullptr;
    SSL_CTX_get0_chain_certs(context_, &intermediates);
    require(check
              && X509_STORE_CTX_init(check.get(), SSL_CTX_get_cert_store(context_),
                                     SSL_CTX_get0_certificate(context_), intermediates)
                   == 1
              && X509_STORE_CTX_set_default(check.get(), ("ssl_" + side).c_str()) == 1,
            "verify " + files_.certificate.string());
    X509_VERIFY_PARAM_set_auth_level(X509_STORE_CTX_get0_param(check.get()),
                                     SSL_CTX_get_security_level(context_));
    if (X509_verify_cert(check.get()) != 1)
      refuse(check.get(), side);
    return ends_of(X509_STORE_CTX_get0_chain(check.get()));
  }

private:
  std::string file_of(const X509* certificate) const {
    const auto is_it = [&](const auto& each) { return X509_cmp(each.get(), certificate) == 0; };
    const bool is_own = certificate == SSL_CTX_get0_certificate(context_);
    return !is_own && std::ranges::any_of(trusted_, is_it) ? files_.ca : files_.certificate;
  }

  [[noreturn]] void refuse(X509_STORE_CTX* check, const std::string& side) const {
    ERR_clear_error();
    const int code = X509_STORE_CTX_get_error(check);
    const auto* culprit = X509_STORE_CTX_get_current_cert(check);
    const auto fault = code == X509_V_ERR_INVALID_PURPOSE ? "does not allow use as a TLS " + side
                                                          : fault_for(code, culprit);
    const bool blames_issuer =
      X509_STORE_CTX_get_error_depth(check) > 0 && !fault.starts_with("is foreign");
    const auto message = (blames_issuer ? "the authority " + spelling_of_names(names_in(culprit))
                                            + " in " + file_of(culprit)
                                        : "the certificate " + files_.certificate.string())
                         + ' ' + fault
                         + (code == X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY
                              ? ". If an intermediate of it did, put that after the certificate"
                              : "");
    if (code == X509_V_ERR_CERT_NOT_YET_VALID)
      throw not_yet{message};
    throw setup_error{message};
  }

  std::vector<certificate_end> ends_of(const STACK_OF(X509) * chain) const {
    std::vector<certificate_end> ends;
    for (int depth = 0; depth < sk_X509_num(chain); ++depth) {
      const auto* each = sk_X509_value(chain, depth);
      const certificate_end end{file_of(each), time_in(X509_get0_notAfter(each))};
      const auto known = std::ranges::find(ends, end.file, &certificate_end::file);
      if (known == ends.end())
        ends.push_back(end);
      else
        known->time = std::min(known->time, end.time);
    }
    return ends;
  }

  SSL_CTX* context_;
  const tls_files& files_;
  const certificate_list& trusted_;
};

} // namespace

checked_context make_context(const tls_files& files, const pem_texts& texts,
                             const std::string& identity) {
  ERR_clear_error();
  const std::shared_ptr<SSL_CTX> context{SSL_CTX_new(TLS_method()), SSL_CTX_free};
  auto* raw = context.get();
  // TLS 1.3 has no anonymous cipher.
  require(raw != nullptr && SSL_CTX_set_min_proto_version(raw, TLS1_3_VERSION) == 1, "set up TLS");
  SSL_CTX_set_verify(raw, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // Without resumption, each connection checks the certificate anew.
  SSL_CTX_set_num_tickets(raw, 0);

  auto* store = SSL_CTX_get_cert_store(raw);
  // So that an intermediate can be trusted, and nothing else under its root.
  X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
  const auto trusted = certificates_in(texts.ca, files.ca);
  for (const auto& each : trusted)
    require(X509_STORE_add_cert(store, each.get()) == 1, "load " + files.ca.string());

  const std::string file = files.certificate;
  const auto own = certificates_in(texts.certificate, file);
  require(SSL_CTX_use_certificate(raw, own.front().get()) == 1, "load " + file);
  for (std::size_t index = 1; index < own.size(); ++index)
    require(SSL_CTX_add1_chain_cert(raw, own[index].get()) == 1, "load " + file);
  use_key(raw, texts.key, files);

  const chain_check chain{raw, files, trusted};
  if (identity == client_identity)
    return {context, chain.verify_as("client")};
  chain.verify_as("client");
  if (const auto names = names_in(own.front().get()); std::ranges::count(names, identity) == 0)
    throw setup_error{"the certificate " + file + " is for " + spelling_of_names(names) + ", not '"
                      + identity + "'"};
  return {context, chain.verify_as("server")};
}

std::string spelling_of_date(std::chrono::sys_seconds time) {
  const std::time_t seconds = time.time_since_epoch().count();
  std::tm parts{};
  ::gmtime_r(&seconds, &parts);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%F %T UTC", &parts)};
}

std::vector<std::string> peer_names(const ssl_st* session) {
  return names_in(SSL_get0_peer_certificate(session));
}

std::string spelling_of_names(const std::vector<std::string>& names) {
  constexpr std::size_t max_bytes = 256;
  return "'" + joined(names, "', '").substr(0, max_bytes) + "'";
}

std::string certificate_fault(const ssl_st* session) {
  const auto code = SSL_get_verify_result(session);
  if (code == X509_V_OK)
    return {};
  if (!is_about_time(code))
    return "its certificate " + fault_for(code, nullptr);
  // The code does not say which one of the chain it is about.
  const auto* chain = SSL_get0_verified_chain(session);
  for (int depth = sk_X509_num(chain) - 1; depth >= 0; --depth) {
    const auto* each = sk_X509_value(chain, depth);
    if (X509_cmp_timeframe(nullptr, X509_get0_notBefore(each), X509_get0_notAfter(each)) != 0)
      return (depth == 0 ? "its certificate "
                         : "the authority " + spelling_of_names(names_in(each)) + ' ')
             + fault_for(code, each);
  }
  return std::string{"its certificate is refused: "} + X509_verify_cert_error_string(code);
}

} // namespace onetrip::net
