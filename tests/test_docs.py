"""Runs the docs' code blocks, the examples and the doctests."""

import doctest
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import public_packages

import deap_interval as di

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)
MODULES = [module.name for module in pkgutil.walk_packages(di.__path__, "deap_interval.")]


def succeeds(command, folder):
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    outcome = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert outcome.returncode == 0, f"{command}\n{outcome.stdout}\n{outcome.stderr}"


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks_run(page, folder):
    """A block with a title is a file. A page's Python blocks form one script, run last."""
    script = ""
    for language, title, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            (folder / title).parent.mkdir(exist_ok=True)
            (folder / title).write_text(code, encoding="utf-8")
        elif language == "sh":
            succeeds(["sh", "-ec", code], folder)
        elif language == "python":
            script += code
    (folder / "page.py").write_text(script, encoding="utf-8")
    succeeds([sys.executable, "page.py"], folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("example", sorted(path.name for path in ROOT.glob("examples/*.py")))
def test_examples_run(example, folder):
    succeeds([sys.executable, f"examples/{example}"], folder)


def test_doctests():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    names = [name for package in public_packages() for name in package.__all__]
    assert [name for name in names if not re.search(rf"`{name}\b", reference)] == []


def test_imports_run_one_way():
    layers = {"core": 0, "operators": 1, "problems": 1, "metrics": 1, "algorithms": 2}
    layers |= {"plots": 3, "experiments": 4, "cli": 5}
    wrong = []
    for name in MODULES:
        own = name.split(".")[1]
        source = Path(importlib.import_module(name).__file__).read_text(encoding="utf-8")
        for line in re.findall(r"^\s*from deap_interval\b.*", source, re.M):
            used = set(re.findall(r"(?:deap_interval\.|import |, )(\w+)", line)) & layers.keys() - {
                own
            }
            wrong += [(name, other) for other in used if layers[other] >= layers.get(own, 6)]
    assert wrong == []
