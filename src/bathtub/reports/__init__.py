"""What outlives the kernel: HTML reports, workbooks, generated code and saved analyses."""
