CellError = None
