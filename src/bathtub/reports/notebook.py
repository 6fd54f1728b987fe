"""What a saved notebook shows of a result."""

from html import escape

from ..fitting.display import table_html
from ..fitting.result import FitResult, notebook_output


@notebook_output.register
def _result_output(result: FitResult) -> str:
    notes = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    return f"<p><b>{escape(result._title())}</b></p>{table_html(result.to_dataframe())}<ul>{notes}</ul>"
