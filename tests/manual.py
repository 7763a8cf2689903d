"""Reads the code out of the manual's pages."""

import re

from host import REPOSITORY

DOCS = REPOSITORY / "docs"


def blocks(page, language, heading=None):
    text = (DOCS / page).read_text()
    if heading:
        text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
