"""The manual's Python runs and prints what it says, and its links lead somewhere."""

import re

import pytest

import cspmwm
from host import REPOSITORY
from manual import blocks
from scripts import lattice

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]


@pytest.mark.parametrize("page", ["python_api.md", "path_selector.md"])
def test_python_samples(page, capsys):
    [code] = blocks(page, "python")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links():
    links = [
        (page, *link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text())
    ]
    assert links
    for page, path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), (page.name, path)
        assert not anchor or anchor in anchors(target), (page.name, path, anchor)


def test_one_version_everywhere(lmp):
    header = (REPOSITORY / "src/include/cspmwm.h").read_text()
    assert f'#define CSPMWM_VERSION "{cspmwm.__version__}"' in header
    assert cspmwm.__version__ in (REPOSITORY / "docs/changes.md").read_text().splitlines()[0]
    lmp.run(lattice("fcc") + "compute c all csp/mwm fcc\nfix d all csp/defects 1 1 1 fcc")
    log = (lmp.folder / "log.lammps").read_text()
    assert log.count(f": lammps-csp-mwm {cspmwm.__version__}\n") == 2
