import json
import os
import subprocess
import sys
from pathlib import Path

import pexpect
from programs import PIGEONS, RIVALS

import worldviews


def run(*arguments: str, text: str = "", folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["worldviews", *arguments], input=text, text=True, capture_output=True, cwd=folder)


def test_batch_runs_and_their_statuses() -> None:
    assert json.loads(run("query", "--json", "K p", "-", text=RIVALS).stdout)["some"]
    assert run("solve", "-", text="p(.").returncode == 1
    assert run("--nonsense").returncode == 2
    assert run("query", "--time-limit", "0.3", "M crowded", "-", text=PIGEONS).returncode == 3
    version = subprocess.check_output([sys.executable, "-m", "worldviews", "-V"], text=True)
    assert version == f"worldviews {worldviews.__version__}\n"


def test_clingo_verifies_in_a_child_whatever_the_folder_holds(tmp_path: Path) -> None:
    (tmp_path / "worldviews.py").write_text("raise SystemExit(1)")
    assert "clingo confirms" in run("solve", "--verify", "-", text=RIVALS, folder=tmp_path).stdout
    assert "clingo confirms" in str(worldviews.KnowledgeBase().execute(f"{RIVALS}\n:verify"))


def test_the_prompt_survives_ctrl_c(tmp_path: Path) -> None:
    (tmp_path / "hard.wv").write_text(PIGEONS)
    environment = os.environ | {"WORLDVIEWS_STATE": str(tmp_path), "TERM": "xterm", "NO_COLOR": "1"}
    prompt = pexpect.spawn("worldviews", ["hard.wv"], cwd=tmp_path, env=environment, encoding="utf-8", timeout=60)
    prompt.expect_exact("loaded hard.wv")
    prompt.expect_exact("> ")
    prompt.sendline("?- M crowded")
    prompt.expect("(?i)solving")
    prompt.sendintr()
    prompt.expect_exact("the knowledge base is intact")
    prompt.expect_exact("> ")
    prompt.sendline(":list r1")
    prompt.expect_exact("pigeon(1..40).")
    prompt.sendline(":quit")
    prompt.expect(pexpect.EOF)
    assert prompt.wait() == 0
