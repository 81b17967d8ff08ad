"""flexls as users install it, in a folder outside the checkout.

It runs Bazel, so tools/test runs it after Bazel's own tests.
"""

import ast
import os
import pathlib
import shutil
import sysconfig
import tempfile

from tests.support import bgpls
from tests.support.harness import FLEX_ALGO, TestCase, output_of

EXAMPLES = pathlib.Path("docs/examples").absolute()

# RFC 9351 sections 3, 3.1 and 3.6, for the definition in stateless.cc.
DEFINITION = "040f0012" "80010064" "0410000400000004" "0416000202c8"


def unescaped_puts(recording):
    puts = []
    for line in map(str.strip, recording.splitlines()):
        if line.startswith("put: "):
            puts.append(b"")
        if line.startswith(("put: ", '"')):
            puts[-1] += ast.literal_eval("b" + line.removeprefix("put: "))
    return puts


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

    def setUp(self):
        super().setUp()
        self.capture = shutil.copy(FLEX_ALGO, self.folder)
        self.expected = self.table("translate", "--asn=64496", self.capture)

    def compile(self, example, module):
        libdir = self.root / "usr/lib" / sysconfig.get_config_var("MULTIARCH")
        flags = output_of("pkg-config", "--cflags", "--libs", module, env={
            **os.environ, "PKG_CONFIG_PATH": str(libdir / "pkgconfig")})
        source = self.root / "usr/share/doc/libflexls-dev/examples" / example
        output_of("g++", "-std=c++20", f"{source}.cc", *flags.split(),
                  "-o", example, cwd=self.folder)
        return self.folder / example

    def check_stateless(self, program):
        self.assertEqual(output_of(program), DEFINITION + "\n")
        self.assertNotRegex(output_of("ldd", program), "grpc|protobuf")

    def check_originator(self, program):
        lsps = unescaped_puts(output_of(
            self.program, "convert", self.capture, "--format=text", "-o", "-"))
        table = {}
        for line in output_of(
                program, input="\n".join(map(bytes.hex, lsps))).splitlines():
            sign, nlri, *attribute = line.split()
            if sign == "+":
                table[bytes.fromhex(nlri)] = bytes.fromhex("".join(attribute))
            else:
                del table[bytes.fromhex(nlri)]
        self.assertEqual(table, self.expected)
        self.assertNotRegex(output_of("ldd", program), "grpc|protobuf")

    def check_service(self, program):
        address = f"unix:{self.folder}/example.sock"
        server = self.start(program, address)
        server.wait_for_log("listening on")
        output_of(self.program, "feed", f"--server={address}", self.capture)
        self.assertEqual(self.table("show", f"--server={address}"),
                         self.expected)
        self.assertEqual(server.log.count("announce"), len(self.expected))

    def test_the_packages_can_be_installed(self):
        plan = output_of("apt-get", "install", "--simulate", "--reinstall",
                         *self.packages)
        self.assertRegex(plan, "Inst flexls ")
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

    def test_the_man_page_has_the_flags(self):
        page = output_of("zcat", self.root / "usr/share/man/man1/flexls.1.gz")
        self.assertIn(".SS flexls report\n", page)
        self.assertIn(".TP\n\\fB\\-\\-bgp\\-peer PEER", page)

    def test_bash_completes_commands_flags_and_choices(self):
        script = self.root / "usr/share/bash-completion/completions/flexls"
        for typed, expected in {
                "tr": "translate", "serve --bgp-p": "--bgp-peer",
                "report --format = s": "svg", "translate igp": ""}.items():
            self.assertEqual(output_of("bash", "-c", f"""
                source {script}
                COMP_WORDS=({self.program} {typed})
                COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
                _flexls {self.program} ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}
                echo ${{COMPREPLY[*]}}"""), expected + "\n")

    def test_programs_build_with_pkg_config(self):
        self.check_stateless(self.compile("stateless", "flexls"))
        self.check_originator(self.compile("originator", "flexls"))
        self.check_service(self.compile("service", "flexls-service"))

    def test_programs_build_in_another_bazel_workspace(self):
        # A repository of the files as they are now, committed or not.
        remote = self.folder / "flexls"
        shutil.copytree(".", remote, ignore=shutil.ignore_patterns(
            "bazel-*", ".git", ".cache", "dist"))
        for command in "init -b main", "add .", "commit -m test":
            output_of("git", "-c", "user.name=test", "-c", "user.email=test@",
                      *command.split(), cwd=remote)
        workspace = shutil.copytree(EXAMPLES, self.folder / "router")
        (workspace / "WORKSPACE").write_text(
            (workspace / "WORKSPACE.example").read_text().replace(
                "/path/to/flexls", str(remote)))
        bazel = ["bazel", "--batch", f"--output_base={self.folder}/output"]
        output_of(*bazel, "build", ":all", cwd=workspace, timeout=900)
        self.check_stateless(workspace / "bazel-bin/stateless")
        self.check_originator(workspace / "bazel-bin/originator")
        self.check_service(workspace / "bazel-bin/service")
