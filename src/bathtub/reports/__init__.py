"""What outlives the kernel: HTML reports, workbooks, generated code and saved analyses."""

from . import notebook  # noqa: F401 - it registers how a result is shown
