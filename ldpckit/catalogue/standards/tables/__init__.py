"""The standards' numbers: in each file, named sections with lines of whole numbers."""

from functools import cache
from importlib import resources

from ldpckit.errors import LdpcError

Section = list[list[int]]


@cache
def tables(family: str) -> dict[str, Section]:
    version, *lines = (resources.files(__name__) / f"{family}.txt").read_text("ascii").splitlines()
    if version != "ldpckit-tables 1":
        raise LdpcError(f"the tables of {family} are damaged. Install ldpckit again.")
    sections: dict[str, Section] = {}
    for line in lines:
        if line.startswith("["):
            section = sections[line.strip("[]")] = []
        elif not line.startswith("#"):
            section.append([int(number) for number in line.split()])
    return sections
