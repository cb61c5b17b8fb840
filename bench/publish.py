"""Copies the benchmarks' results into the docs.

NAME.md replaces what stands between `<!-- bench: NAME -->` and `<!-- end -->`, wherever that is.
Plots go to docs/plots.
"""

import re
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLACE = re.compile(r"(<!-- bench: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def publish(results: Path) -> None:
    def fill(place: re.Match[str]) -> str:
        result = results / f"{place[2]}.md"
        return place[1] + result.read_text() + place[3] if result.exists() else place[0]

    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        page.write_text(PLACE.sub(fill, page.read_text()))
    (ROOT / "docs/plots").mkdir(exist_ok=True)
    for plot in [*results.glob("*.png"), *results.glob("*.svg")]:
        shutil.copy(plot, ROOT / "docs/plots")


if __name__ == "__main__":
    publish(Path(sys.argv[1]))
