"""Certificates for 127.0.0.1, made in a test's folder."""

import time

from tests.support.harness import output_of


def certificate(case, name, authority=None):
    """Writes the files NAME and NAME.key, and returns their flags."""
    path = case.folder / name
    signer = (["-CA", case.folder / authority, "-CAkey",
               case.folder / f"{authority}.key"] if authority else [])
    output_of("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
              "ec_paramgen_curve:P-256", "-noenc", "-subj", f"/CN={name}",
              "-addext", "subjectAltName=IP:127.0.0.1", "-keyout",
              f"{path}.key", "-out", path, *signer)
    return f"--tls-cert={path}", f"--tls-key={path}.key"


def expiring_certificate(case, name, end):
    """The same from the authority "ca", valid until the Unix time `end`."""
    flags = certificate(case, name)
    path = case.folder / name
    config = case.write("ca.conf", f"""
        [ca]
        default_ca = ca
        database = {case.write(f"{name}.index", "")}
        new_certs_dir = {case.folder}
        serial = {path}.serial
        policy = policy
        [policy]
        commonName = supplied""")
    path.write_text(output_of(
        "openssl", "ca", "-batch", "-config", config, "-rand_serial", "-notext",
        "-md", "sha256", "-cert", case.folder / "ca", "-keyfile",
        case.folder / "ca.key", "-ss_cert", path,
        "-startdate", "20200101000000Z",
        "-enddate", time.strftime("%Y%m%d%H%M%SZ", time.gmtime(end))))
    return flags
