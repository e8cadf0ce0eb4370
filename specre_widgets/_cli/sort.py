"""``specre sort``: sort the eigenvalues in a file."""

import argparse


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser("sort", help="sort the eigenvalues in a file")
    parser.add_argument("input", metavar="IN")
