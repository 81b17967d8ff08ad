"""flexls as users install it, in a folder outside the checkout.

It runs Bazel, so tools/test runs it after Bazel's own tests.
"""

import concurrent.futures
import os
import pathlib
import re
import shutil
import sys
import sysconfig
import tempfile
import unittest

from tests.support import bgpls, pdus
from tests.support.harness import FLEX_ALGO, TestCase, output_of

EXAMPLES = pathlib.Path("docs/examples").absolute()
HAS_BZLMOD = re.match(r"bazel ([7-9]|\d\d)\.", output_of("bazel", "--version"))
GCC = ("gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion",
       "-Werror")

# RFC 9351 sections 3, 3.1 and 3.6, for the definition in stateless.cc.
DEFINITION = "040f0012" "80010064" "0410000400000004" "0416000202c8"


class PackageTest(TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.root = pathlib.Path(folder.name)
        cls.root.chmod(0o755)
        output_of("tools/package", cls.root / "debs", timeout=900)
        cls.packages = sorted(cls.root.glob("debs/*.deb"))
        for package in cls.packages:
            output_of("dpkg-deb", "--extract", package, cls.root)
        cls.program = cls.root / "usr/bin/flexls"
        cls.examples = cls.root / "usr/share/doc/libflexls-dev/examples"
        libdir = cls.root / "usr/lib" / sysconfig.get_config_var("MULTIARCH")
        cls.library = libdir / "libflexls.so.1"
        cls.installed = {**os.environ, "LD_LIBRARY_PATH": str(libdir),
                         "PKG_CONFIG_PATH": str(libdir / "pkgconfig")}

    def setUp(self):
        super().setUp()
        self.capture = shutil.copy(FLEX_ALGO, self.folder)
        self.expected = self.table("translate", "--asn=64496", self.capture)
        self.lsps = "".join(
            line + "\n" for line in pdus.lines_of(self.program, self.capture))

    def compile(self, example, module, compiler=("g++", "-std=c++20")):
        flags = output_of("pkg-config", "--cflags", "--libs", module,
                          env=self.installed)
        program = self.folder / pathlib.Path(example).stem
        output_of(*compiler, self.examples / example, *flags.split(),
                  "-o", program, cwd=self.folder)
        return program

    def check_stateless(self, program):
        self.assertEqual(output_of(program), DEFINITION + "\n")
        self.assertNotRegex(output_of("ldd", program), "grpc|protobuf")

    def check_originator(self, program):
        output = output_of(program, input=self.lsps)
        self.assertEqual(pdus.table_of(output), self.expected)
        self.assertNotRegex(output_of("ldd", program), "grpc|protobuf")

    def check_service(self, program):
        address = f"unix:{self.folder}/example.sock"
        server = self.start(program, address)
        server.wait_for_log("listening on")
        output_of(self.program, "feed", f"--server={address}", self.capture)
        self.assertEqual(self.table("show", f"--server={address}"),
                         self.expected)
        server.terminate()
        self.assertEqual(server.wait(60), 0)

    def test_the_packages_can_be_installed(self):
        plan = output_of("apt-get", "install", "--simulate", "--reinstall",
                         *self.packages)
        self.assertRegex(plan, "Inst flexls ")
        self.assertRegex(plan, "Inst libflexls1 ")
        self.assertRegex(plan, "Inst libflexls-feed1 ")
        self.assertRegex(plan, "Inst libflexls-dev ")

    def test_the_command_translates(self):
        stream = self.start(self.program, "translate", "--asn=64496",
                            "--format=bgp", self.capture, cwd=self.folder)
        self.assertEqual(stream.wait(), 0)
        table = bgpls.table_of(stream.log_path.read_bytes())
        self.assertEqual(table, self.expected)
        self.assertTrue(any(map(bgpls.definitions, table.values())))

    def test_the_units_command_serves_without_privileges(self):
        unit = (self.root / "lib/systemd/system/flexls.service").read_text()
        self.assertIn("\nDynamicUser=yes\n", unit)
        command = unit.split("\nExecStart=")[1].splitlines()[0]
        command = command.replace("/usr/", f"{self.root}/usr/").replace(
            "/etc/", f"{self.root}/etc/")
        nobody = {"user": 65534, "group": 65534} if os.geteuid() == 0 else {}
        server = self.start(*command.split(), "--listen=127.0.0.1:0",
                            "--asn=64496", cwd=self.root, **nobody)
        flag = "--server=" + server.wait_for_log(r"listening on (\S+)\n")[1]
        output_of(self.program, "feed", flag, self.capture)
        self.assertEqual(self.table("show", flag), self.expected)

    def test_the_feeders_unit_feeds_under_its_instance_name(self):
        unit = self.root / "lib/systemd/system/flexls-feed@.service"
        command = unit.read_text().split("\nExecStart=")[1].splitlines()[0]
        server = self.serve()
        self.write("feed-lab.flags", f"{server.flag}\n")
        output_of(*command.replace("%i", "lab").replace(
            "/usr/", f"{self.root}/usr/").replace(
            "/etc/flexls", str(self.folder)).split(), self.capture)
        self.assertRegex(output_of(self.program, "status", server.flag),
                         r"\nlab +isis +0 +complete ")

    def test_the_man_page_has_the_flags(self):
        page = output_of("zcat", self.root / "usr/share/man/man1/flexls.1.gz")
        self.assertIn(".SS flexls report\n", page)
        self.assertIn(".TP\n\\fB\\-\\-bgp\\-peer PEER", page)

    def test_bash_completes_commands_flags_and_choices(self):
        script = self.root / "usr/share/bash-completion/completions/flexls"
        for typed, expected in {
                "tr": "translate", "serve --bgp-p": "--bgp-peer",
                "help tr": "translate", "feed --ospf-auth hmac-sha-5":
                "hmac-sha-512", "feed --isis n": "",
                "report --format = s": "svg", "translate igp": ""}.items():
            self.assertEqual(output_of("bash", "-c", f"""
                source {script}
                COMP_WORDS=({self.program} {typed})
                COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
                _flexls {self.program} ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}
                echo ${{COMPREPLY[*]}}"""), expected + "\n")

    def test_programs_build_with_pkg_config(self):
        self.check_stateless(self.compile("stateless.cc", "flexls"))
        self.check_originator(self.compile("originator.cc", "flexls"))

    def check_exports(self, library, header):
        text = (self.root / "usr/include/flexls" / header).read_text()
        declared = re.findall(r"^\w.* (flexls_\w+)\(", text, flags=re.M)
        symbols = output_of("nm", "-D", "-j", "--defined-only", library)
        self.assertCountEqual(symbols.split(), declared)
        self.assertIn(f"soname: [{library.name}]",
                      output_of("readelf", "-d", library))

    def test_each_shared_library_exports_its_header_and_nothing_else(self):
        self.check_exports(self.library, "flexls.h")
        self.assertNotRegex(output_of("ldd", self.library), "grpc|protobuf")
        self.check_exports(self.library.with_name("libflexls-feed.so.1"),
                           "feed.h")

    def test_no_other_abseil_can_answer_for_ours(self):
        symbols = output_of("nm", "-DC", "-j", "--undefined-only",
                            self.library).splitlines()
        abseil = [name for name in symbols if "absl" in name.lower()]
        self.assertGreater(len(abseil), 5)
        for name in abseil:
            self.assertRegex(name, r"absl::debian\d+::|_debian\d+")
            # It allocates in a destructor, where a failure ends the process.
            self.assertNotIn("str_format", name)

    def check_daemon(self, program):
        def run(text):
            return output_of(program, input=text, env=self.installed)

        start = f"up\n{self.lsps}synced\n"
        output = run(start)
        self.assertEqual(pdus.table_of(output), self.expected)
        self.assertEqual(len(output.splitlines()), len(self.expected))
        # The IGP dies once in mid-stream, and comes back with all it had.
        last = self.lsps.splitlines()[-1]
        self.assertEqual(run(f"{start}down\nup\n{last}\ndown\n{start}"),
                         output)
        self.assertEqual(pdus.table_of(run(f"{start}up\nsynced\n")), {})

    def test_a_c_daemon_builds_with_gcc_and_outlives_its_igp(self):
        self.check_daemon(self.compile("daemon.c", "flexls-c", GCC))

    def run_test(self, name, **variables):
        """Runs a test of another folder on the installed files."""
        output_of(sys.executable, "-B", "-m", "unittest", name, timeout=600,
                  env={**self.installed, "FLEXLS": self.program, **variables})

    def check_host_and_feeder(self, host, feeder):
        """The cases mostly wait, so they run side by side."""
        def run(case):
            self.run_test(f"tests.feed.host_test.{case}Test", FLEXLS_HOST=host,
                          FLEXLS_FEEDER=feeder)

        cases = "Lab", "Outage", "FrozenClient", "Operator"
        with concurrent.futures.ThreadPoolExecutor(len(cases)) as pool:
            list(pool.map(run, cases))

    def test_a_c_igp_feeds_a_host_through_kills_and_freezes(self):
        self.check_host_and_feeder(
            self.compile("service.cc", "flexls-service"),
            self.compile("feeder.c", "flexls-feed", GCC))

    def cmake(self, name, *settings):
        """Builds the examples into a new folder of that name."""
        build = self.folder / name
        output_of("cmake", "-S", self.examples, "-B", build, *settings)
        output_of("cmake", "--build", build, "-j", os.cpu_count(), timeout=900)
        return build

    def test_they_build_with_cmake_too(self):
        build = self.cmake("build", f"-DCMAKE_PREFIX_PATH={self.root}/usr")
        self.check_daemon(build / "daemon")
        self.assertIn("libflexls-feed.so.1", output_of("ldd", build / "feeder"))

    def test_cmake_builds_the_same_libraries_from_a_git_url(self):
        # One test, since it compiles the whole core.
        prefix = self.folder / "prefix"
        build = self.cmake("build", f"-DFLEXLS_GIT=file://{self.repository()}",
                           f"-DCMAKE_INSTALL_PREFIX={prefix}",
                           "-DFLEXLS_GRPC=ON")
        self.check_originator(build / "originator")
        self.installed = dict(os.environ)
        self.check_host_and_feeder(build / "service", build / "feeder")

        output_of("cmake", "--install", build)
        library = next(prefix.rglob("libflexls.so.1"))
        self.check_exports(library, "flexls.h")
        self.check_exports(library.with_name("libflexls-feed.so.1"), "feed.h")
        self.assertNotRegex(output_of("ldd", library), "grpc|protobuf")
        self.installed = {**os.environ, "LD_LIBRARY_PATH": str(library.parent),
                          "PKG_CONFIG_PATH": str(library.parent / "pkgconfig")}
        self.check_stateless(self.compile("stateless.cc", "flexls"))
        self.check_daemon(self.compile("daemon.c", "flexls-c", GCC))
        user = self.cmake("user", f"-DCMAKE_PREFIX_PATH={prefix}",
                          "-DFLEXLS_GRPC=ON")
        for program in "daemon", "feeder":
            self.assertIn(str(library.parent), output_of("ldd", user / program))
        self.run_test("tests.c.fixtures_test", FLEXLS_DAEMON=user / "daemon")
        self.check_service(user / "service")

    def test_cmake_looks_for_no_grpc_unless_it_is_asked_to(self):
        output_of("cmake", "-S", ".", "-B", self.folder / "build",
                  "-DCMAKE_DISABLE_FIND_PACKAGE_gRPC=ON",
                  "-DCMAKE_DISABLE_FIND_PACKAGE_Protobuf=ON")

    def test_python_loads_the_library_through_ctypes(self):
        output = output_of(sys.executable, self.examples / "table.py",
                           input=self.lsps, env=self.installed)
        self.assertEqual(pdus.table_of(output),
                         self.table("translate", self.capture))

    def repository(self):
        """Of the files as they are now, committed or not."""
        remote = self.folder / "flexls"
        shutil.copytree(".", remote, ignore=shutil.ignore_patterns(
            "bazel-*", ".git", ".cache", "build", "dist"))
        for command in "init -b main", "add .", "commit -m test":
            output_of("git", "-c", "user.name=test", "-c", "user.email=test@",
                      *command.split(), cwd=remote)
        return remote

    def bazel_project(self, name, example):
        """A copy of the examples, with `example` as its file `name`."""
        remote = self.repository()
        project = shutil.copytree(EXAMPLES, self.folder / "router")
        (project / name).write_text(
            example.replace("/path/to/flexls", str(remote)))
        return project

    def bazel(self, project, *arguments):
        return output_of(
            "bazel", "--batch", f"--output_base={self.folder}/output",
            *arguments, cwd=project, timeout=1800)

    def test_programs_build_in_another_bazel_workspace(self):
        project = self.bazel_project(
            "WORKSPACE", (EXAMPLES / "WORKSPACE.example").read_text())
        self.bazel(project, "build", ":all",
                   *(["--noenable_bzlmod"] if HAS_BZLMOD else []))
        self.check_stateless(project / "bazel-bin/stateless")
        self.check_originator(project / "bazel-bin/originator")
        self.check_service(project / "bazel-bin/service")
        self.check_daemon(project / "bazel-bin/daemon")

    @unittest.skipUnless(HAS_BZLMOD, "needs Bazel 7")
    def test_programs_build_in_another_bazel_module(self):
        example = (EXAMPLES / "MODULE.bazel.example").read_text()
        project = self.bazel_project("MODULE.bazel", example)
        offline = [f"--override_module={path.name}={path}"
                   for path in self.folder.glob("flexls/tools/bazel/empty/*")]
        offline.append("--noenable_workspace")
        self.bazel(project, "build", *offline, ":stateless")
        self.check_stateless(project / "bazel-bin/stateless")
        self.bazel(project, "build", *offline, "--nobuild", ":all")

        # The project's own Abseil, here only its labels, is the one used.
        own = shutil.copytree(
            next(self.folder.glob("output/external/*com_google_absl")),
            self.folder / "abseil")
        (own / "MODULE.bazel").write_text('module(name = "abseil-cpp")')
        with open(project / "MODULE.bazel", "a") as module:
            module.write('bazel_dep(name = "abseil-cpp")\n' + re.search(
                r"override_repo\(.*", example)[0])
        used = self.bazel(project, "cquery", *offline, "deps(@flexls//:tlv)",
                          f"--override_module=abseil-cpp={own}")
        self.assertIn("abseil-cpp", used)
        self.assertNotIn("com_google_absl", used)
