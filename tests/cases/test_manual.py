"""The manual agrees with the product."""
import re

import reader
from harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


def write_drops(path):
    """Drops of 0.4 nl pinch off every 40 ms, from a thread that an inlet feeds."""
    rows = [f"{0.04 * drop},split,{2 * drop + is_fed},{2 * drop - 1},4e-13,4e-4,3e-4,{is_fed}\n"
            for drop in (1, 2, 3, 4) for is_fed in (0, 1)]
    path.write_text("".join(["t,event,body,parent,volume,centroid_x,centroid_y,open\n", *rows]))


def test_the_readme_and_the_tutorials_can_be_followed(tmp_path):
    """Every run takes one step. tests/verify/manual.py runs them whole."""
    user, printed = reader.Reader(tmp_path, "-max_steps 1", "--dpi 30"), {}
    for page in reader.PAGES:
        for step, process in user.follow(page):
            assert not process.stderr, step.command
            printed[step.command] = process.stdout
            if step.command.startswith("meniscus-plot output/flow-focusing"):
                write_drops(tmp_path / "output" / "flow-focusing" / "events.csv")
    assert printed["python3 sizes.py"].splitlines() == [
        "0.40 nl, or 80 microns across", "25 drops a second"]
    for name in ("hysing-1/fields.png", "bubble/fields.png", "bubble-study/convergence.csv",
                 "square/summary.json", "flow-focusing/fields.png"):
        assert (tmp_path / "output" / name).exists()
