"""Simulate the intervals, tests and stocks, and print the tables of docs/trust.md."""

import argparse
import importlib
import sys
from pathlib import Path

import joblib

FOLDER = Path(__file__).parent
TOPICS = sorted(path.stem for path in FOLDER.glob("[a-z]*.py") if path.stem != "study")


def parsed_arguments():
    parser = argparse.ArgumentParser(prog="python run.py study", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=f"all by default, or some of: {', '.join(TOPICS)}")
    parser.add_argument("--only", default="", metavar="WORDS", help="only the studies with these words in their titles")
    parser.add_argument("--samples", type=int, help="for each case, in place of each study's own number")
    parser.add_argument("--jobs", type=int, default=-1, help="the number of workers; by default one for each core")
    parser.add_argument("--dask", metavar="ADDRESS", help="of a Dask scheduler whose workers have bathtub installed")
    arguments = parser.parse_args()
    if not set(arguments.topics) <= set(TOPICS):
        parser.error(f"the topics are: {', '.join(TOPICS)}")
    return arguments


def connect_to_dask(address):
    import cloudpickle
    from distributed import Client

    cloudpickle.register_pickle_by_value(importlib.import_module("trust"))  # the workers do not have this folder
    return Client(address)


def main():
    arguments = parsed_arguments()
    sys.path[0] = str(FOLDER.parent)
    client = connect_to_dask(arguments.dask) if arguments.dask else None
    with joblib.parallel_config("dask" if client else "loky", n_jobs=arguments.jobs):
        for topic in arguments.topics or TOPICS:
            for study in importlib.import_module(f"trust.{topic}").STUDIES:
                if arguments.only.lower() in study.title.lower():
                    print(f"### {study.title}, {arguments.samples or study.samples} samples a case\n")
                    print(study.markdown(study.run(arguments.samples)), end="\n\n", flush=True)
    if client:
        client.close()


if __name__ == "__main__":
    main()
