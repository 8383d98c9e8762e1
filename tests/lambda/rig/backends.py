"""The servers behind the stack: dynoxide for DynamoDB, ElasticMQ for SQS, and OpenSearch. Each is fetched once."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rig import ACCOUNT, REGION, ROOT
from rig.servers import Request, await_server, eventually, free_port, running, send

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "nearby")
DYNOXIDE_VERSION = "3.2.0"
ELASTICMQ_VERSION = "1.7.1"
OPENSEARCH_START = ROOT / "infra/opensearch/start"


@dataclass
class Backends:
    urls: dict[str, str] = field(default_factory=dict)
    process_ids: dict[str, int] = field(default_factory=dict)


def installed(name: str, tool: str, install: Callable[[Path], None]) -> Path:
    """Installs aside and renames, so that an interrupted run leaves no half of an installation."""
    folder = CACHE / name
    if not folder.exists():
        if not shutil.which(tool):
            sys.exit(f"tests/lambda needs {tool} to install {name}")
        print(f"Installing {name} into {folder}", file=sys.stderr)
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as staging:
            install(Path(staging, name))
            if not folder.exists():
                Path(staging, name).rename(folder)
    return folder


def build_dynoxide(folder: Path) -> None:
    settings = {
        # The crate's own profile spends minutes on optimisation that a test does not earn back.
        "CARGO_PROFILE_RELEASE_OPT_LEVEL": "1",
        "CARGO_PROFILE_RELEASE_LTO": "off",
        "CARGO_PROFILE_RELEASE_CODEGEN_UNITS": "16",
        "CARGO_TARGET_DIR": str(folder.parent / "target"),
        # The data is thrown away, so no commit waits for the disk.
        "LIBSQLITE3_FLAGS": "SQLITE_DEFAULT_SYNCHRONOUS=0 SQLITE_DEFAULT_WAL_SYNCHRONOUS=0 "
        "SQLITE_DEFAULT_CACHE_SIZE=-262144 SQLITE_DEFAULT_MEMSTATUS=0",
    }
    command = ["cargo", "install", "--quiet", "--locked", "--root", str(folder), f"dynoxide-rs@{DYNOXIDE_VERSION}"]
    command += ["--no-default-features", "--features", "native-sqlite,http-server,cli"]
    subprocess.run(command, env=os.environ | settings, stdout=sys.stderr, check=True)


def fetch_elasticmq(folder: Path) -> None:
    command = ["mvn", "--quiet", "--batch-mode", "--file", str(ROOT / "tests/lambda/elasticmq.pom.xml")]
    command += [f"-Delasticmq.version={ELASTICMQ_VERSION}", f"-DoutputDirectory={folder}"]
    subprocess.run(command, stdout=sys.stderr, check=True)


def dynoxide_command(folder: Path, port: int) -> list[str]:
    binary = installed(f"dynoxide-{DYNOXIDE_VERSION}", "cargo", build_dynoxide) / "bin/dynoxide"
    (folder / "data").mkdir(exist_ok=True)
    return [str(binary), "--host", "127.0.0.1", "--port", str(port), "--db-path", f"{folder}/data/tables.sqlite"]


def elasticmq_command(_: Path, port: int) -> list[str]:
    jars = installed(f"elasticmq-{ELASTICMQ_VERSION}", "mvn", fetch_elasticmq)
    settings = {
        "rest-sqs.bind-hostname": "127.0.0.1",
        "rest-sqs.bind-port": port,
        "node-address.host": "127.0.0.1",
        "node-address.port": port,
        "rest-stats.enabled": "false",
        "aws.region": REGION,
        "aws.accountId": ACCOUNT,
    }
    # The optimising compiler would take more CPU time than it saves in a run of minutes.
    java = ["java", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", f"{jars}/*"]
    return [*java, *(f"-D{name}={value}" for name, value in settings.items()), "org.elasticmq.server.Main"]


def opensearch_command(folder: Path, port: int) -> list[str]:
    return [str(OPENSEARCH_START), "--port", str(port), "--home", f"{folder}/data/opensearch", "--heap", "2g"]


@contextlib.contextmanager
def backends(folder: Path, opensearch_url: str | None = None) -> Iterator[Backends]:
    """Starts the servers, with the tables and the index in `folder/data`. A node that is given is used as it is."""
    started = Backends()
    commands = {"dynoxide": dynoxide_command, "ElasticMQ": elasticmq_command}
    if opensearch_url:
        started.urls["OpenSearch"] = opensearch_url
    else:
        commands["OpenSearch"] = opensearch_command
    with contextlib.ExitStack() as stack:
        processes = {}
        for name, command in commands.items():
            port = free_port()
            processes[name] = stack.enter_context(running(command(folder, port), folder / f"{name}.log"))
            started.urls[name] = f"http://127.0.0.1:{port}"
            started.process_ids[name] = processes[name].pid
        for name, process in processes.items():
            await_server(started.urls[name], process, folder / f"{name}.log", seconds=600)
        health = Request("GET", "/_cluster/health?wait_for_status=yellow&wait_for_no_initializing_shards=true", {})
        eventually("OpenSearch to be ready", lambda: send(started.urls["OpenSearch"], health).status == 200, 120)
        yield started


def shared_opensearch() -> str | None:
    """The node that `scripts/test` has started for all tests, if it has."""
    return os.environ.get("NEARBY_TEST_OPENSEARCH", "").split(",")[-1].strip() or None
