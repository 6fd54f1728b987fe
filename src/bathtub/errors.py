"""What can go wrong: bad input, a model that the data cannot identify, a doubtful fit."""


class DataError(ValueError):
    """The input is not valid. The message names the row, the column and the remedy."""


class FitError(ValueError):
    """The data are valid but cannot identify the model. The message says why."""


class FitWarning(UserWarning):
    """The fit is doubtful. The same text is kept in the result's ``notes``."""
