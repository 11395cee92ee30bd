"""python -m benchmarks.plants FOLDER FIRST_SEED COUNT"""

from argparse import ArgumentParser
from pathlib import Path

from benchmarks.plants.cases import write_plant


def main() -> None:
    parser = ArgumentParser(description="Write seeded plants' recordings to FOLDER/SEED.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int)
    args = parser.parse_args()
    for seed in range(args.first_seed, args.first_seed + args.count):
        write_plant(args.folder / str(seed), seed)


main()
