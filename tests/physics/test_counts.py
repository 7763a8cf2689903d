"""Counts are right in dense damage and near larger defects, or say that they may not be.

`make validate` sweeps the same samples over more sizes, densities and distances.
"""

from dataclasses import replace

import numpy as np
import pytest

import counting
import crystals
from counting import counts, crystal, truth
from crystals import MATERIALS, ONE_OF_EACH, perfect, without_nearest
from cspmwm import Kind
from grains import analyse


@pytest.mark.parametrize("element", ONE_OF_EACH)
@pytest.mark.parametrize(("damage", "fraction"), [("with_vacancies", 0.05), ("with_pairs", 0.02)])
def test_dense_damage(lmp, element, damage, fraction):
    sites = crystal(element, 1.5)
    sample = counting.relaxed(lmp, getattr(counting, damage)(sites, fraction))
    assert counts(sample)[:2] == pytest.approx(truth(sites, sample), rel=0.02)


@pytest.mark.parametrize("seed", range(80))
def test_totals_are_exact_when_nothing_is_uncounted(seed):
    sample, expected, dilute = counting.random_case(seed)
    *found, uncounted = counts(sample)
    assert tuple(found) == expected or uncounted > 0
    assert uncounted == 0 or not dilute


@pytest.mark.parametrize("name", counting.OBSTACLES)
def test_a_defect_near_a_larger_one_is_right_or_uncounted(lmp, name):
    for distance, expected, sample in counting.approach(lmp, name, [0.8, 3.3]):
        *found, uncounted = counts(sample)
        assert tuple(found) == expected or (found == [0, 0] and uncounted > 0 and distance < 3)


def test_a_cascade_is_counted_at_its_peak(lmp):
    sites = crystal("Fe", 1.6)
    frames = counting.cascades(lmp, sites, 600, steps=450, every=45)
    expected = [truth(sites, frame) for frame in frames]
    assert max(expected)[0] > 20
    np.testing.assert_allclose([counts(frame)[:2] for frame in frames], expected, rtol=0.15)
    assert counts(frames[-1])[:2] == expected[-1]


@pytest.mark.parametrize("push", [0, 0.05, 0.08, 0.12])
def test_a_vacancy_with_a_bulging_shell_counts_once(push):
    sites = perfect(MATERIALS["W"], 8)
    r = sites.positions - sites.positions[584]
    near = np.linalg.norm(r, axis=1, keepdims=True) < 0.9 * sites.material.a
    sample = sites.with_atoms(np.delete(sites.positions + push * r * near, 584, axis=0))
    assert counts(sample) == (1, 0, 0)


def test_a_vacancy_that_the_csp_misses_gets_a_cluster():
    sample = without_nearest(perfect(MATERIALS["Si"], 4), [[11, 11, 11]])
    assert not analyse(sample, threshold=99).kind.any()
    found = analyse(sample)
    assert found.clusters[["kind", "vacancies", "uncounted"]].tolist() == [(Kind.VACANCY, 1, 0)]
    assert (found.kind == Kind.VACANCY).sum() >= 4


@pytest.mark.parametrize("layer", range(4, 16))
def test_a_vacancy_in_and_beside_a_slab_of_hcp(layer):
    block = crystals.stacking(MATERIALS["Cu"], "ABCABCABABABABABCABCABC", 8)
    height = block.cell[2, 2] / 23
    assert counts(without_nearest(block, [[9, 9, layer * height]])) == (1, 0, 0)


@pytest.mark.parametrize("element", ONE_OF_EACH)
@pytest.mark.parametrize("strain", [-0.08, 0.08])
def test_strain_invents_nothing_and_hides_nothing(element, strain):
    sites, stretch = crystal(element), np.diag([1 + strain, 1 - strain / 3, 1 - strain / 3])
    for gone in (0, 1):
        sample = replace(
            sites, positions=sites.positions[gone:] @ stretch, cell=sites.cell @ stretch
        )
        assert counts(sample)[:2] == (gone, 0)


def test_a_surface_is_uncounted_and_its_pits_are_no_vacancies():
    slab = replace(crystal("Cu"), pbc=(True, True, False))
    found = analyse(without_nearest(slab, [[5, 5, 0], [14, 14, 13]]))
    assert len(found.vacancies) == 1
    assert found.uncounted[found.kind == Kind.SURFACE].all()
    assert not found.uncounted[(found.cluster < 0) | (found.kind == Kind.VACANCY)].any()
    per_cluster = np.bincount(found.cluster[found.uncounted], minlength=3)
    assert found.clusters["uncounted"].tolist() == per_cluster.tolist()


def test_a_vacancy_beside_a_boundary_does_not_give_it_its_kind():
    sample, place, way = counting.obstacle("sigma 5")
    holed = crystals.without_nearest(sample, [place + 3.5 * sample.material.d * way])
    found = analyse(holed, link=4 * sample.material.d)
    [row] = found.clusters[found.clusters["vacancies"] > 0]
    assert row["vacancies"] == 1
    assert row["size"] > 200
    assert (found.kind == Kind.OTHER).sum() == (analyse(sample).kind == Kind.OTHER).sum() + 12
    assert not (found.kind == Kind.VACANCY).any()


def test_dense_pairs_in_silicon_whose_doubts_could_join_up(lmp):
    sites = crystal("Si", 2)
    sample = counting.relaxed(lmp, counting.with_pairs(sites, 0.02))
    assert counts(sample)[:2] == pytest.approx(truth(sites, sample), rel=0.02)
