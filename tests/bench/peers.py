"""Other programs, from positions to values on one thread."""

import os
import warnings
from functools import cache
from importlib import import_module, metadata

import numpy as np

os.environ["OVITO_THREAD_COUNT"] = os.environ["MDAPY_NUM_THREADS"] = "1"


@cache
def available(name):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import_module(name)
    except ImportError as error:
        print(f"\n{name} is MISSING, and its columns are left out: {error}")
        return False
    print(f"\nPeer: {name} {metadata.version(name)}")
    return True


def ovito_data(frame):
    from ovito.data import DataCollection

    data = DataCollection()
    data.create_cell(np.column_stack([frame.cell.T, frame.origin]), pbc=tuple(frame.pbc))
    data.create_particles().create_property("Position", data=frame.positions)
    return data


def ovito_lines(frame, lattice):
    """Each dislocation's points, its b in space, and its |b| / a."""
    from ovito.modifiers import DislocationAnalysisModifier as Analysis

    data = ovito_data(frame)
    data.apply(Analysis(input_crystal_structure=getattr(Analysis.Lattice, lattice.upper())))
    return [
        (np.array(n.points), n.spatial_burgers_vector, np.linalg.norm(n.true_burgers_vector))
        for n in data.dislocations.lines
    ]


def ovito_grains(frame):
    """Each atom's grain, or 0, by template matching and segmentation, with twins as grains."""
    from ovito.modifiers import GrainSegmentationModifier, PolyhedralTemplateMatchingModifier

    data = ovito_data(frame)
    data.apply(PolyhedralTemplateMatchingModifier(output_orientation=True))
    data.apply(GrainSegmentationModifier(handle_stacking_faults=False, orphan_adoption=False))
    # Its grains count from 0, and -1 is none.
    return np.array(data.particles["Grain"]) + 1


def ovito_vacancies(frame, reference):
    """A call that counts them by Wigner-Seitz analysis."""
    from ovito.modifiers import WignerSeitzAnalysisModifier
    from ovito.pipeline import StaticSource

    data, sites = ovito_data(frame), ovito_data(reference)

    def call():
        result = data.clone()
        result.apply(WignerSeitzAnalysisModifier(reference=StaticSource(data=sites)))
        return result.attributes["WignerSeitz.vacancy_count"]

    return call


def ovito_phases(frame, cutoff):
    """By template matching, with our numbers."""
    from ovito.modifiers import PolyhedralTemplateMatchingModifier as Matching

    names = ["OTHER", "FCC", "HCP", "BCC", "CUBIC_DIAMOND", "HEX_DIAMOND"]
    numbers = [int(getattr(Matching.Type, name)) for name in names]
    matching = Matching(rmsd_cutoff=cutoff)
    for number in numbers[1:]:
        matching.structures[number].enabled = True
    data = ovito_data(frame)
    data.apply(matching)
    return np.searchsorted(numbers, data.particles["Structure Type"])


def ovito(frame, n, mode):
    from ovito.modifiers import CentroSymmetryModifier

    data = ovito_data(frame)
    modifier = CentroSymmetryModifier(
        num_neighbors=n, mode=getattr(CentroSymmetryModifier.Mode, mode)
    )

    def call():
        result = data.clone()
        result.apply(modifier)
        return np.array(result.particles["Centrosymmetry"])

    return call


def mdapy(frame, n):
    from mdapy import System

    positions = frame.positions - frame.origin

    def call():
        system = System(pos=positions, box=frame.cell)
        system.cal_centro_symmetry_parameter(n)
        return system.data["csp"].to_numpy()

    return call


def greedy(vectors):
    """The sum of the N/2 cheapest pairs, which is what the inexact peers claim to give."""
    first, second = np.triu_indices(vectors.shape[1], 1)
    weights = ((vectors[:, first] + vectors[:, second]) ** 2).sum(axis=2)
    return np.sort(weights)[:, : vectors.shape[1] // 2].sum(axis=1)
