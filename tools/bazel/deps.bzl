"""What a WORKSPACE calls to build flexls."""

load(":system.bzl", "generated_repository", "system_library")

_ABSEIL = {
    "absl/base:core_headers": ["absl_core_headers"],
    "absl/container:btree": ["absl_btree"],
    "absl/container:fixed_array": ["absl_fixed_array"],
    "absl/container:flat_hash_map": ["absl_flat_hash_map", "absl_hash"],
    "absl/container:flat_hash_set": ["absl_flat_hash_set", "absl_hash"],
    "absl/container:inlined_vector": ["absl_inlined_vector"],
    "absl/container:node_hash_map": ["absl_node_hash_map", "absl_hash"],
    "absl/functional:function_ref": ["absl_function_ref"],
    "absl/hash:hash": ["absl_hash"],
    "absl/log:initialize": ["absl_log_initialize?", "absl_log_sink_registry?"],
    "absl/numeric:int128": ["absl_int128"],
    "absl/status:status": ["absl_status"],
    "absl/status:statusor": ["absl_statusor"],
    "absl/strings:str_format": ["absl_str_format"],
    "absl/strings:strings": ["absl_strings"],
    "absl/time:time": ["absl_time"],
}

# Each repository's libraries, as system_library takes them.
LIBRARIES = {
    "cli11": {":cli11": []},
    "com_github_google_benchmark": {":benchmark": ["benchmark"]},
    "com_github_grpc_grpc": {
        ":grpc++": ["grpc++"],
        ":grpc++_reflection": ["-lgrpc++_reflection", "grpc++"],
    },
    "com_github_jupp0r_prometheus_cpp": {"core:core": ["prometheus-cpp-core"]},
    "com_google_absl": _ABSEIL,
    "com_google_googletest": {":gtest_main": ["gmock_main"]},
    "com_google_protobuf": {":protobuf": ["protobuf"]},
    "graphviz": {":gvc": ["libgvc"]},
    "libbz2": {":libbz2": ["-lbz2"]},
    "liblzma": {":liblzma": ["liblzma"]},
    "libpcap": {":libpcap": ["libpcap"]},
    "libsystemd": {":libsystemd": ["libsystemd"]},
    "libz": {":libz": ["zlib"]},
    "libzstd": {":libzstd": ["libzstd"]},
    "nlohmann_json": {":json": []},
    "openssl": {":crypto": ["libcrypto"], ":ssl": ["libssl"]},
}

_PROGRAMS = {
    "com_github_grpc_grpc": {"src/compiler:grpc_cpp_plugin": "grpc_cpp_plugin"},
    "com_google_protobuf": {":protoc": "protoc"},
}

def installed_library(name):
    system_library(name = name, libraries = LIBRARIES[name], programs = _PROGRAMS.get(name, {}))

# buildifier: disable=unnamed-macro
def flexls_dependencies():
    """Takes from the system each library that the workspace has not defined."""
    for name in LIBRARIES:
        if not native.existing_rule(name):
            installed_library(name)

_CC_RULES = ["cc_binary", "cc_library", "cc_test", "cc_toolchain", "cc_toolchain_suite"]

def _local(name, folder):
    native.local_repository(name = name, path = "/usr/share/bazel/" + folder)

def _rules_of_bazel_4():
    generated_repository(
        name = "rules_cc",
        files = {
            "cc/BUILD": "",
            "cc/defs.bzl": "".join([
                "def %s(**kwargs):\n    native.%s(**kwargs)\n" % (rule, rule)
                for rule in _CC_RULES
            ]),
        },
    )
    generated_repository(
        name = "remote_coverage_tools",
        files = {
            "BUILD": "".join([
                'filegroup(name = "%s", visibility = ["//visibility:public"])\n' % name
                for name in ["coverage_report_generator", "lcov_merger"]
            ]),
        },
    )

# buildifier: disable=unnamed-macro
def flexls_offline_rules():
    """Defines the repositories that Debian's Bazel would otherwise download."""
    _local("rules_java", "rules/java")
    _local("bazel_skylib", "tools/skylib")

    # Debian's Bazel 4 does not know its own version.
    if not hasattr(native, "package_relative_label"):
        _rules_of_bazel_4()
    else:
        for rules in ["cc", "license", "proto", "python"]:
            _local("rules_" + rules, "rules/" + rules)
