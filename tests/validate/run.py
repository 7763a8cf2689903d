"""Print the tables of accuracy that the manual quotes. Run it through `make validate`."""

import argparse

import against_ovito
import built
import chemistry
import complexes
import point_defects
import polycrystals
import structures

SECTIONS = {
    "built": built.lines,
    "ovito": against_ovito.lines,
    "grains": polycrystals.built,
    "bicrystals": polycrystals.bicrystals,
    "segmentation": polycrystals.against_ovito,
    "dense": point_defects.dense,
    "near": point_defects.near,
    "cascades": point_defects.cascades,
    "sweep": complexes.sweep,
    "voids": complexes.voids,
    "alloys": chemistry.built,
    "compounds": chemistry.cascades,
    "phases": chemistry.phases,
    "structures": structures.built,
    "oxides": structures.cascades,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"unknown sections {sorted(unknown)}; choose from {list(SECTIONS)}")
    for name in names:
        SECTIONS[name]()


if __name__ == "__main__":
    main()
