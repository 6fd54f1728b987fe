"""Short ways to save a value and to load it again."""

import json

from bathtub.reports.saved import SavedAnalysis, SavedFile, decode, encode


def file_of(data=None, settings=None, view=None, name=""):
    analysis = SavedAnalysis("GPHEstimator", data, settings or {}, view or {}, name)
    return SavedFile("estimator", [analysis], 0)


def reloaded(data):
    return decode(encode(file_of(data))).analyses[0].data


def reloaded_setting(value):
    return decode(encode(file_of(settings={"value": value}))).analyses[0].settings["value"]


def document_of(data=None, **others):
    """Return the file as JSON values, for a test to edit."""
    return json.loads(encode(file_of(data, **others)))


def decoded(document):
    return decode(json.dumps(document).encode())
