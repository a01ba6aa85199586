#!/usr/bin/env bash
# The installed alert rules are valid, and fire when they should. Usage: alerts.sh BUILD_FOLDER
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

needs promtool
install_into prefix
quietly promtool check rules --lint-fatal prefix/share/onetrip/alerts.yml
quietly promtool test rules "$checkout/tests/packaging/alerts_test.yml"
