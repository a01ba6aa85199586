#pragma once

#include "app/cli/command.hpp"
#include "onetrip/cluster.hpp"

namespace onetrip {
struct lean_system;
}

namespace onetrip::cli {

/// Throws `usage_error` for a mistake of the user's, and else what ends as "no answer".
[[noreturn]] void raise(const caf::error& error);

template <class T>
T or_raise(caf::expected<T> result) {
  if (!result)
    raise(result.error());
  if constexpr (!std::is_void_v<T>)
    return std::move(*result);
}

/// Which cluster file to use.
struct cluster_file_flag {
  std::string given;

  /// The flag writes to this object, so it must outlive it.
  flag describe();

  /// That of the flag, else of the environment, else the default.
  std::filesystem::path path() const;

  cluster_config load() const;
};

/// --ca-file, --cert-file and --key-file, which write to `target`.
std::vector<flag> tls_file_flags(tls_files& target, bool has_variables);

/// How a client reaches the cluster.
struct client_file_flags {
  cluster_file_flag file;
  tls_files tls;

  std::vector<flag> describe();

  std::filesystem::path path() const { return file.path(); }

  /// With the certificates of the flags, or else of the environment.
  cluster_config load() const;
};

/// The flags of every command that is a cluster's client.
struct client_flags {
  client_file_flags file;
  std::string via;
  std::chrono::nanoseconds timeout = default_timeout;
  bool json = false;

  std::vector<flag> describe();
};

/// A connection to the cluster, with an actor system of its own.
class cluster_client {
public:
  cluster_client(const cluster_config& config, const std::string& via);
  explicit cluster_client(const client_flags& flags)
    : cluster_client(flags.file.load(), flags.via) {}
  cluster_client(const cluster_client&) = delete;
  cluster_client& operator=(const cluster_client&) = delete;
  ~cluster_client();

  const cluster* operator->() const { return &cluster_; }

  const cluster& operator*() const { return cluster_; }

  caf::actor_system& system() const;

private:
  std::unique_ptr<lean_system> actors_;
  cluster cluster_;
};

flag register_name_flag(std::string& target);

} // namespace onetrip::cli
