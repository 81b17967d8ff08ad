"""One static archive from a library and all that it depends on."""

def _objects(target):
    return [
        file
        for linker_input in target[CcInfo].linking_context.linker_inputs.to_list()
        for library in linker_input.libraries
        for file in library.pic_objects
    ]

def _archive_impl(ctx):
    elsewhere = [file for target in ctx.attr.without for file in _objects(target)]
    objects = [file for file in _objects(ctx.attr.library) if file not in elsewhere]
    archive = ctx.actions.declare_file(ctx.label.name + ".a")
    ctx.actions.run(
        executable = "ar",
        # q, since r would replace an object by another of the same name.
        arguments = ["qcsD", archive.path] + [file.path for file in objects],
        inputs = objects,
        outputs = [archive],
        use_default_shell_env = True,
    )
    return DefaultInfo(files = depset([archive]))

archive = rule(
    implementation = _archive_impl,
    attrs = {
        "library": attr.label(providers = [CcInfo], mandatory = True),
        "without": attr.label_list(providers = [CcInfo], doc = "Libraries that another archive holds"),
    },
)
