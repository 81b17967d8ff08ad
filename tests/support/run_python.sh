#!/usr/bin/env bash
# Runs one Python test file under Bazel, with the system's Python: that is the
# one that sees Debian's gRPC module.
set -euo pipefail
export FLEXLS=tools/cli/flexls PYTHONDONTWRITEBYTECODE=1
export PATH=$PATH:/usr/sbin:/sbin
exec /usr/bin/python3 -m unittest -v "$@"
