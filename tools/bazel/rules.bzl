"""C++ rules with the project's compiler options."""

COPTS = ["-std=c++20", "-Wall", "-Wextra", "-Wconversion", "-Wno-missing-field-initializers"] + select({
    # A newer compiler's new warnings must not break a router's build.
    "//tools/bazel:strict": ["-Werror"],
    "//conditions:default": [],
})

def flexls_library(name, **kwargs):
    native.cc_library(name = name, copts = COPTS + ["-fno-exceptions"] + kwargs.pop("copts", []), **kwargs)

def flexls_test(name, deps = [], **kwargs):
    native.cc_test(
        name = name,
        # Tests spend longer compiling than running.
        copts = COPTS + ["-O0", "-U_FORTIFY_SOURCE"],
        deps = deps + ["@com_google_googletest//:gtest_main"],
        **kwargs
    )
