"""The one reader of spreadsheet-like files: text or workbook -> `Sheet` -> `Table`."""
