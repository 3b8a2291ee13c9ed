"""How results show themselves. The modules that do so are loaded on first use, which keeps start-up short."""

from typing import Any

from relmc._results.base import Result


class LazyPresenter:
    def text(self, result: Result) -> str:
        from relmc._display.reports import text_of

        return text_of(result)

    def html(self, result: Result) -> str:
        from relmc._display.reports import report_of

        return report_of(result).html()

    def plot(self, result: Result, ax: Any) -> Any:
        from relmc._display.plots import plot

        return plot(result, ax)
