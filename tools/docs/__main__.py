"""Write the generated pages."""

import argparse
from pathlib import Path

from tools.accept.suite import keep_quiet
from tools.docs import published
from tools.docs.pages import as_files, pages

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m tools.docs", description=__doc__)
    parser.add_argument("--published", action="store_true", help="also play the scenarios, for the payloads' schemas")
    options = parser.parse_args()
    keep_quiet()
    for name, text in (pages() | (as_files(published.schemas()) if options.published else {})).items():
        (Path(__file__).parents[2] / "docs" / name).write_text(text, encoding="utf-8")
