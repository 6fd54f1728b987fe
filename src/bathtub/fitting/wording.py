"""Passing a message on without losing its words for a form.

A message that names a function or an argument is an `Advice`, whose words for a form name the control instead.
They put the label of a control, of a choice or of an estimator in “curly quotes”, and a test looks each one up.
"""

from ..data.advice import Advice, advice_of


def prefixed(prefix: str, message: Exception | str, in_form: str | None = None) -> Advice:
    """Return the message after a prefix, in both of its wordings. An f-string would keep only the one for code.

    ``in_form`` is the prefix for a form, if that differs.
    """
    advice = advice_of(message)
    form_prefix = prefix if in_form is None else in_form
    form_parts = [form_prefix, advice.problem, advice.in_form]
    return Advice("", in_code=f"{prefix} {advice}", in_form=" ".join(filter(None, form_parts)))
