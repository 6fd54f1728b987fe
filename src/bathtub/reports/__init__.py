"""What outlives the kernel: HTML reports, workbooks, generated code and saved analyses."""

from . import data_book, notebook, page  # noqa: F401 - they register how a result is shown and how its report is written
