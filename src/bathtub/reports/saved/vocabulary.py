"""What the writer and the reader of values must agree on."""

from .distributions import DISTRIBUTION_TYPES
from .fits import FIT_TYPES
from .records import RECORD_TYPES
from .scipy_families import FROZEN_TYPE
from .scipy_variables import VARIABLE_TYPES

TAG = "$type"  # a JSON object with this key is a value that JSON lacks; any other is a mapping
RESERVED_PREFIX = "$"  # a mapping with a key that starts so is written as pairs, and cannot pass for a tagged value

MAX_DEPTH = 64  # far beyond any real analysis, and well within Python's limit on recursion

_ALL_TYPES = (*RECORD_TYPES, *DISTRIBUTION_TYPES, FROZEN_TYPE, *VARIABLE_TYPES, *FIT_TYPES)
OBJECT_TYPES = {kind.name: kind for kind in _ALL_TYPES}
