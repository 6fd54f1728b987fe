import numpy as np
import pytest
from hypothesis import settings

import bathtub

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _names_for_examples(doctest_namespace):
    doctest_namespace.update(bathtub=bathtub, np=np)
