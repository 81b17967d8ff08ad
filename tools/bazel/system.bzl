"""Repository rules that present installed libraries under their usual labels."""

def _pkg_config(ctx, option, modules):
    result = ctx.execute(["pkg-config", option] + modules)
    if result.return_code != 0:
        fail("pkg-config cannot find %s; tools/install-packages installs it.\n%s" %
             (" ".join(modules), result.stderr))
    return [flag for flag in result.stdout.strip().split(" ") if flag]

def _is_wanted(ctx, module):
    """A question mark ends the name of a module that older systems lack."""
    return not module.endswith("?") or ctx.execute(["pkg-config", module[:-1]]).return_code == 0

def _add(builds, label, rule, attributes):
    package, name = label.split(":")
    builds.setdefault(package, []).append(
        '%s(name = "%s", visibility = ["//visibility:public"], %s)' % (rule, name, attributes),
    )

def _system_library_impl(ctx):
    builds = {"": []}
    for label, modules in ctx.attr.libraries.items():
        flags = [module for module in modules if module.startswith("-l")]
        wanted = [module.rstrip("?") for module in modules[len(flags):] if _is_wanted(ctx, module)]
        if wanted:
            flags += _pkg_config(ctx, "--libs", wanted)
        _add(builds, label, "cc_library", "linkopts = %r" % (["-Wl,--as-needed"] + flags))
    for label, program in ctx.attr.programs.items():
        script = label.replace(":", "/").lstrip("/") + ".sh"
        ctx.file(script, '#!/bin/sh\nexec %s "$@"\n' % program)
        _add(builds, label, "sh_binary", 'srcs = ["%s"]' % script.split("/")[-1])
    for package, rules in builds.items():
        ctx.file((package + "/BUILD").lstrip("/"), "\n".join(rules) + "\n")

system_library = repository_rule(
    implementation = _system_library_impl,
    attrs = {
        "libraries": attr.string_list_dict(doc = "package:name to -l flags, then pkg-config modules"),
        "programs": attr.string_dict(doc = "package:name to a program on PATH"),
    },
    environ = ["PKG_CONFIG_PATH"],
)

def _generated_repository_impl(ctx):
    for path, content in ctx.attr.files.items():
        ctx.file(path, content)

generated_repository = repository_rule(
    implementation = _generated_repository_impl,
    attrs = {"files": attr.string_dict(doc = "path to content")},
)
