"""The manual's pages, in a window of their own. They come with the plugin, so it works offline."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument, QTextTable
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTextBrowser, QVBoxLayout

from ..processing_algorithms.support.framework.algorithm import anchor
from ..processing_algorithms.support.framework.parameters import tr

_ROOT = Path(__file__).parents[1]
_INDEX = "docs/index.md"
_TOOLS = "tools.md"
_PICTURE_WIDTH = 820


class Pages(QTextBrowser):
    """Qt reads Markdown, but neither fits its pictures to the page nor finds its headings."""

    def __init__(self) -> None:
        super().__init__()
        self.trail: list[tuple[Path, str]] = []
        self.setOpenLinks(False)
        self.anchorClicked.connect(self.follow)

    def follow(self, link: QUrl) -> None:
        here = self.trail[-1][0]
        if link.isRelative():
            self.open(
                (here.parent / link.path()).resolve() if link.path() else here, link.fragment()
            )
        else:
            QDesktopServices.openUrl(link)

    def open(self, page: Path, heading: str = "") -> None:
        self.trail.append((page, heading))
        text = page.read_text("utf-8")
        if page.name == _TOOLS:  # it is so long that Qt takes seconds to lay it out
            text = tool_section(text, heading) or text
        self.document().clear()
        (self.setMarkdown if page.suffix == ".md" else self.setPlainText)(text)
        edits = QTextCursor(self.document())
        edits.beginEditBlock()  # or else the page is laid out anew after each change
        self.document().setDocumentMargin(16)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                lines = frame.format()
                lines.setCellPadding(4)
                lines.setBorderCollapse(True)
                frame.setFormat(lines)
        block, found = self.document().begin(), None
        while block.isValid():
            cursor, form = QTextCursor(block), block.blockFormat()
            if form.headingLevel():
                form.setTopMargin(18)
                cursor.setBlockFormat(form)
                found = cursor if anchor(block.text()) == heading else found
            block = block.next()
        edits.endEditBlock()
        if found is not None:  # from below, so that it stops at the top of the window
            self.moveCursor(QTextCursor.MoveOperation.End)
            self.setTextCursor(found)

    def go_back(self) -> None:
        if len(self.trail) > 1:
            self.trail.pop()
            self.open(*self.trail.pop())

    def loadResource(self, kind: int, name: QUrl) -> Any:
        picture = QImage(str(self.trail[-1][0].parent / name.path()))
        if kind != QTextDocument.ResourceType.ImageResource or picture.isNull():
            return None
        width = min(picture.width(), _PICTURE_WIDTH)
        return picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)


def tool_section(text: str, heading: str) -> str:
    """A tool's own section of the reference, with a link to the rest."""
    for section in re.findall(r"^### .*?(?=^###? |\Z)", text, re.MULTILINE | re.DOTALL):
        if anchor(section[4:].partition("\n")[0]) == heading:
            return f"{section}\n[{tr('All tools')}]({_TOOLS})\n"
    return ""


def show_manual(parent: Any, *, page: str = _INDEX, heading: str = "") -> None:
    window, pages = QDialog(parent), Pages()
    window.setWindowTitle(tr("ReddFrame manual"))
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.resize(_PICTURE_WIDTH + 100, 760)
    buttons = QHBoxLayout()
    for title, act in (("Back", pages.go_back), ("Contents", lambda: pages.open(_ROOT / _INDEX))):
        button = QPushButton(tr(title))
        button.setAutoDefault(False)
        button.clicked.connect(lambda checked, act=act: act())
        buttons.addWidget(button)
    buttons.addStretch()
    layout = QVBoxLayout(window)
    layout.addLayout(buttons)
    layout.addWidget(pages)
    window.show()
    if parent is None:  # otherwise it would close as soon as this returns
        sip.transferto(window, window)
    pages.open(_ROOT / page, heading)
