"""Still pictures of charts, drawn with matplotlib: on a screen, in a file, or in a saved notebook.

Lengths are in points throughout, unless a name or a docstring says otherwise.
"""

from .files import PICTURE_WIDTH, image, picture
from .plotting import plot_one, plot_together

__all__ = ["PICTURE_WIDTH", "image", "picture", "plot_one", "plot_together"]
