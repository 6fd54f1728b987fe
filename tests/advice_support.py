"""Following a reader's advice, as its user would."""

from bathtub import DataError
from bathtub.data.advice import advice_of


def messages(read, source, **arguments):
    """The reader's question, or else its warnings."""
    try:
        return [advice_of(warning) for warning in read(source, **arguments).warnings]
    except DataError as error:
        return [advice_of(error)]


def answer(read, source, clause, **arguments):
    """The arguments after taking the one answer whose meaning holds the clause."""
    offered = [answer for message in messages(read, source, **arguments) for answer in message.answers]
    chosen = [answer for answer in offered if clause in answer.meaning]
    assert len(chosen) == 1, f"{clause!r} among {[answer.meaning for answer in offered]}"
    return arguments | dict(chosen[0].arguments)


def follow(read, source, *clauses, **known):
    """The data after taking each answer in turn. ``known`` fills in what an answer leaves to the user."""
    arguments = {}
    for clause in clauses:
        arguments = answer(read, source, clause, **arguments)
        for name, value in arguments.items():
            if is_left_open(value):
                arguments[name] = known[name]
    return read(source, **arguments)


def is_left_open(value):
    if isinstance(value, dict):
        return any(map(is_left_open, [*value, *value.values()]))
    return any(map(is_left_open, value)) if isinstance(value, list) else value is ...
