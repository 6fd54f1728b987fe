"""From bytes to a table: encodings, workbooks, headers, numbers and dates."""
