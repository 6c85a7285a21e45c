"""Counts the instructions an edge in aarch64's int8 min-sum, from `objdump -d` on standard input.

It follows every way round the loops that visit one check of degree 6 a turn, for 16 frames at
once. Each edge has one saturating subtraction (eq. 17) and one saturating addition (eq. 18).
"""

import re
import sys
from collections import Counter

DEGREE = 6
MOST_AN_EDGE = 35  # in the layered schedule
LONGEST_TURN = 100 * DEGREE
CONDITIONAL = re.compile(r"b\.\w+|[ct]bn?z")


def read_program(lines):
    """{address: (operation, the addresses that may follow)}"""
    program = {}
    for line in lines:
        if not (match := re.match(r"\s*([0-9a-f]+):\t(\S+)\s*(.*)", line)):
            continue
        address, operation = int(match[1], 16), match[2]
        following = [] if operation in ("b", "br", "ret", "bl", "blr") else [address + 4]
        if operation == "b" or CONDITIONAL.fullmatch(operation):
            following.append(int(re.search(r"([0-9a-f]+) <", match[3])[1], 16))
        if operation == "prfm":
            operation = match[3].partition(",")[0]
        program[address] = operation, following
    return program


def turns(program, start):
    """The operations on each way from `start` back to it that passes no instruction twice."""
    ways = [(start, {})]
    while ways:
        address, passed = ways.pop()
        while address in program and address not in passed and len(passed) < LONGEST_TURN:
            passed[address], following = program[address]
            if not following or (passed[address] == "pldl2keep" and address != start):
                break
            address = following[0]
            ways += [(other, dict(passed)) for other in following[1:]]
        else:
            if address == start:
                yield Counter(passed.values())


def settings_of(turn):
    """The schedule and the options, each known by an instruction that only it has."""
    options = {"scale": "umull", "offset": "uqsub", "prefetching": "pldl1keep"}
    schedule = "flooding" if turn["ldrsb"] else "layered"
    return schedule, " + ".join(name for name, sign in options.items() if turn[sign]) or "plain"


def main():
    program = read_program(sys.stdin)
    # The shortest way for each setting: the longer ones leave the loop and enter it again.
    counts = {}
    # Only this path prefetches the next frames, once a check.
    for start in (address for address in program if program[address][0] == "pldl2keep"):
        for turn in turns(program, start):
            weighted = turn["umull"] >= DEGREE
            if turn["sqadd"] == turn["sqsub"] == DEGREE and not weighted:
                settings = settings_of(turn)
                counts[settings] = min(counts.get(settings, LONGEST_TURN), turn.total())
    for (schedule, options), count in sorted(counts.items()):
        print(f"{schedule:9} {options:29} {count / DEGREE:.1f} instructions an edge")
    layered = [count / DEGREE for (schedule, _), count in counts.items() if schedule == "layered"]
    if not layered:
        sys.exit("No layered loop with NEON's saturating arithmetic was found.")
    if max(layered) > MOST_AN_EDGE:
        sys.exit(f"The layered loop has over {MOST_AN_EDGE} instructions an edge.")


if __name__ == "__main__":
    main()
