"""The manual agrees with the product."""
import re

import pytest
from harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()
CHANGES = re.findall(r"^\| ([^|]+) \| `(-[^`]+)` \|$", TUTORIAL, re.MULTILINE)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_links_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (page, name)


def test_the_gallery_lists_every_case():
    listed = re.findall(r"`([\w-]+)`", (ROOT / "docs" / "gallery.md").read_text())
    assert {case.stem for case in (ROOT / "options").iterdir()} <= set(listed)


@pytest.mark.parametrize("change", ["", *(change for _, change in CHANGES)],
                         ids=["as written", *(purpose for purpose, _ in CHANGES)])
def test_the_case_of_the_tutorial_runs(solve, tmp_path, change):
    case = tmp_path / "bubble.opts"
    case.write_text(TUTORIAL.split("```")[1] + change)
    coarse = "-cells 16,32,16" if "-axisymmetric false" in change else ""
    assert solve(case, "-max_steps 2", coarse).history["volume"][-1] > 0
