workspace(name = "flexls")

load("//tools/bazel:deps.bzl", "flexls_dependencies", "flexls_offline_rules")

flexls_offline_rules()

flexls_dependencies()
