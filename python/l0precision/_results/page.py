"""A fit's page, as text that a notebook can show."""

import html

# In pixels: the graph and the start of the table. The frame scrolls to the rest.
_FRAME_HEIGHT = 900
NO_METHOD = (
    "This fit was saved by a release that did not keep its settings. "
    "Fit again for a paragraph on the method, and for the checks of its assumptions."
)


class Page(str):
    """The text of an HTML file."""

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and script apart from the notebook's.
        frame = (
            f'<iframe title="Graph" sandbox="allow-scripts allow-downloads" '
            f'srcdoc="{html.escape(self)}" '
            f'style="width: 100%; height: {_FRAME_HEIGHT}px; border: 0"></iframe>'
        )
        return f"<div>{frame}</div>"

    def __repr__(self) -> str:
        return f"<HTML page of {len(self):,} characters>"

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)
