// Mutual TLS. A folder holds ca.crt, and NAME.crt and NAME.key for each identity.

#pragma once

#include "actors/net/log_sink.hpp"
#include "actors/net/setup_error.hpp"
#include "onetrip/tls_files.hpp"

#include <map>
#include <memory>
#include <vector>

struct ssl_ctx_st;
struct ssl_st;

namespace onetrip::net {

/// A client's certificate may have any name. This is that of its files.
inline constexpr auto client_identity = "client";
inline constexpr auto worker_identity = "worker";

inline std::string identity_of_node(const std::string& name) {
  return "node-" + name;
}

/// TLS 1.3 only, with a certificate from the authority at both ends. A thread of its own takes up
/// files that have changed. All calls are for any thread.
class tls_credentials {
public:
  /// Throws `setup_error` for a certificate that peers would refuse.
  tls_credentials(const tls_files& files, std::string identity);
  tls_credentials(const tls_credentials&) = delete;
  tls_credentials& operator=(const tls_credentials&) = delete;
  ~tls_credentials();

  /// For one new connection.
  std::shared_ptr<ssl_ctx_st> context() const;

  std::vector<certificate_end> ends() const;

  /// Such as "has a certificate in tls/ca.crt that expires on …"; empty while that is far away.
  std::string remark_on_end() const;

  /// Throws `setup_error`, and then keeps what it has.
  void reload(const tls_files& files);

  /// It hears of renewals, bad files and a near end, on that thread. Waits for a call under way.
  void set_log(log_sink log);

private:
  struct state;

  std::unique_ptr<state> state_;
};

/// Null for plain TCP.
using tls_context = std::shared_ptr<tls_credentials>;

/// From the files of the folder, where none is `given`. Throws `setup_error`.
tls_context load_tls(const std::filesystem::path& folder, const std::string& identity,
                     const tls_files& given = {});

/// Takes up the files that `load_tls` would. Throws `setup_error`.
void reload_tls(const tls_context& tls, const std::filesystem::path& folder,
                const std::string& identity, const tls_files& given);

/// The common names and the DNS subject alternative names in the peer's certificate, after a
/// handshake.
std::vector<std::string> peer_names(const ssl_st* session);

/// Such as "'db1', 'node-a'".
std::string spelling_of_names(const std::vector<std::string>& names);

/// What was wrong with the peer's certificate in a failed handshake; empty if nothing.
std::string certificate_fault(const ssl_st* session);

inline constexpr int usual_valid_days = 3650;

/// By identity, the names and addresses that other programs' clients will look for.
using host_names = std::map<std::string, std::vector<std::string>>;

/// Makes a new authority and a certificate for each identity, in a new folder. Throws
/// `setup_error`.
void create_certificates(const std::filesystem::path& folder,
                         const std::vector<std::string>& identities,
                         int valid_days = usual_valid_days, const host_names& hosts = {});

} // namespace onetrip::net
