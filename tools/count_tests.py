"""Adds up the reports that the test suites left in a folder."""

import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def count(folder: Path) -> Counter[str]:
    totals: Counter[str] = Counter()
    for report in folder.glob("*.txt"):
        totals.update(report.read_text().split())
    for report in folder.glob("*.xml"):
        for case in ElementTree.parse(report).iter("testcase"):
            marks = {child.tag for child in case}
            if marks & {"failure", "error"}:
                totals["failed"] += 1
            else:
                totals["skipped" if "skipped" in marks else "passed"] += 1
    return totals


if __name__ == "__main__":
    totals = count(Path(sys.argv[1]))
    print(f"{totals['passed']} passed, {totals['failed']} failed, {totals['skipped']} skipped")
    sys.exit(totals["failed"] > 0 or totals["passed"] == 0)
