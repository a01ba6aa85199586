// Mutual TLS. A folder holds ca.crt, and NAME.crt and NAME.key for each identity.

#pragma once

#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

struct ssl_ctx_st;
struct ssl_st;

namespace onetrip::net {

/// A mistake in how a node, client or worker was set up, with a message for its operator.
struct setup_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Null for plain TCP.
using tls_context = std::shared_ptr<ssl_ctx_st>;

inline constexpr auto client_identity = "client";
inline constexpr auto worker_identity = "worker";

inline std::string identity_of_node(const std::string& name) {
  return "node-" + name;
}

/// TLS 1.3 only, with a certificate from the folder's authority at both ends. Null if `folder` is
/// empty. Throws `setup_error` for a certificate that peers would refuse.
tls_context load_tls(const std::filesystem::path& folder, const std::string& identity);

/// The common name in the peer's certificate, after a handshake.
std::string peer_identity(const ssl_st* session);

/// What was wrong with the peer's certificate in a failed handshake; empty if nothing.
std::string certificate_fault(const ssl_st* session);

/// Makes a new authority and a certificate for each identity, in a new folder. Throws
/// `setup_error`.
void create_certificates(const std::filesystem::path& folder,
                         const std::vector<std::string>& identities, int valid_days = 3650);

} // namespace onetrip::net
