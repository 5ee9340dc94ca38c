import os
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest

import worldviews

CHECKOUT, WHEEL, SDIST, BUILD = (Path(os.environ[name]) for name in ("CHECKOUT", "WHEEL", "SDIST", "BUILD"))


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("source")
    with tarfile.open(SDIST) as archive:
        archive.extractall(folder, filter="data")
    return folder / f"worldviews-{worldviews.__version__}"


def read_by_the_compiler() -> set[Path]:
    """Return the files of the checkout that cargo recorded while it built the wheel."""
    (record,) = BUILD.glob("**/release/lib_native.d")
    words = record.read_text().split(": ", 1)[1].replace("\\ ", "\0").split()
    paths = (Path(word.replace("\0", " ")).resolve() for word in words)
    own = (path.relative_to(CHECKOUT) for path in paths if path.is_relative_to(CHECKOUT))
    return {path for path in own if path.parts[0] != "target"}


def test_the_source_package_holds_what_the_build_reads(unpacked: Path) -> None:
    needed = read_by_the_compiler()
    assert {"src", "grammar", "sessions", "python"} <= {path.parts[0] for path in needed}
    for pattern in ("Cargo.lock", ".cargo/*", "python/release/*.py", "python/worldviews/*.py*"):
        needed |= {path.relative_to(CHECKOUT) for path in CHECKOUT.glob(pattern)}
    assert [path for path in needed if (unpacked / path).read_bytes() != (CHECKOUT / path).read_bytes()] == []


def test_the_source_package_makes_its_notices_from_its_own_lock_file(unpacked: Path) -> None:
    shipped = (unpacked / "NOTICES").read_text()
    (unpacked / "NOTICES").unlink()
    subprocess.run(["python", "-c", "import backend"], cwd=unpacked / "python/release", check=True)
    assert (unpacked / "NOTICES").read_text() == shipped


def test_the_wheel_has_its_tags_and_the_notices() -> None:
    assert "-cp310-abi3-" in WHEEL.name and ("manylinux_2_17_" in WHEEL.name) == (BUILD.name == "portable")
    with zipfile.ZipFile(WHEEL) as wheel:
        notices = wheel.read(f"worldviews-{worldviews.__version__}.dist-info/licenses/NOTICES").decode()
    for file in ("clingo/LICENSE.md", "clasp/LICENSE", "cadical/LICENSE", "mimalloc/v3/LICENSE", "\npest 2."):
        assert file in notices
    assert "Armin Biere" in notices and "\ninsta " not in notices
