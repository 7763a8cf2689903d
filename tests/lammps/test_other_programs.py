"""What ASE reads from LAMMPS comes out in place, and ASE reads what we write."""

import warnings

import ase.build
import ase.io
import numpy as np
import pytest

import cspmwm
from scripts import lattice, vacancy

pytestmark = pytest.mark.filterwarnings("error::cspmwm.SoluteWarning")

BOXES = {
    "about 0": ("p p p", "block -4 4 -4 4 -4 4", "-1 -1 -1"),
    "far from 0": ("p p p", "block 100 108 -300 -292 7.3 15.3", "101 -293 15"),
    "a little below 0": ("p p p", "block -0.3 7.7 0 8 -1 7", "7.5 0.5 -1"),
    "tilted": ("p p p", "prism -4 4 -3 5 2 10 -2 1 -1", "-3 4 3"),
    "a slab": ("p p f", "block -4 4 -4 4 -12.2 -3.8", "3 -4 -8"),
}
DUMPS = {
    "plain": "custom old.dump id type x y z",
    "unwrapped": "custom old.dump id type xu yu zu",
    "scaled": "atom old.dump",
    "scaled and unwrapped": "custom old.dump id type xsu ysu zsu",
}


@pytest.mark.parametrize("box", BOXES)
def test_a_dump_gives_the_places_and_files_that_the_fix_gives(lmp, box):
    boundary, region, site = BOXES[box]
    script = f"boundary {boundary}\n" + lattice("fcc", spacing=3.615, cutoff=5)
    script = script.replace("block 0 4 0 4 0 4", region) + vacancy(site)
    script += (
        "reset_timestep 1234567\nfix d all csp/defects 1 1 1 fcc identify yes points fix.xyz\n"
    )
    writes = [
        f"write_dump all {how.replace('old', str(k))}" for k, how in enumerate(DUMPS.values())
    ]
    lmp.run(script + "run 0\n" + "\n".join(writes))
    wanted = ase.io.read(lmp.folder / "fix.xyz")
    place = 3.615 * np.array([site.split()], float)
    np.testing.assert_allclose(wanted.positions, place, atol=1e-6)
    for k, kind in enumerate(DUMPS):
        found = cspmwm.defects(ase.io.read(lmp.folder / f"{k}.dump", format="lammps-dump-text"), 12)
        np.testing.assert_allclose(found.vacancies, place, atol=5e-3, err_msg=kind)
        np.testing.assert_allclose(
            found.clusters["center"][found.clusters["vacancies"] > 0], place, atol=5e-3
        )
        found.write_points(lmp.folder / "python.xyz")
        points = ase.io.read(lmp.folder / "python.xyz")
        assert points.info["Timestep"] == wanted.info["Timestep"] == 1234567
        assert points.info["Origin"][:2] == pytest.approx(wanted.info["Origin"][:2])


def test_ase_reads_the_points(tmp_path):
    crystal = ase.build.bulk("Cu", cubic=True).repeat(6)
    cspmwm.defects(crystal, "fcc").write_points(tmp_path / "none.xyz")
    crystal.positions[100] = [1.8, 0, 0]
    found = cspmwm.defects(crystal, "fcc", step=7)
    found.write_points(tmp_path / "pair.xyz")
    none, pair = (ase.io.read(tmp_path / name) for name in ("none.xyz", "pair.xyz"))
    assert (len(none), "Timestep" in none.info, pair.info["Timestep"]) == (0, False, 7)
    order = np.argsort(found.table("points")["sign"])
    assert pair.arrays["type"][order].tolist() == ["vacancy", "interstitial"]
    places = np.vstack([found.vacancies, found.interstitials])
    np.testing.assert_allclose(pair.positions[order], places)
    np.testing.assert_allclose(pair.cell, crystal.cell)


def tungsten(lmp, host, guest, guest_mass):
    """One guest on a site, and eight between sites."""
    script = f"""units metal
lattice bcc 3.165
region box block 0 8 0 8 0 8
create_box 8 box
mass * 183.84
mass {guest} {guest_mass}
create_atoms {host} box
set atom 500 type {guest}
"""
    for corner in np.ndindex(2, 2, 2):
        x, y, z = 4 * np.array(corner) + [1.5, 1.25, 1]
        script += f"create_atoms {guest} single {x} {y} {z}\n"
    script += "write_dump all custom types.dump id type x y z\nwrite_data all.data\n"
    lmp.run(script + "write_dump all custom masses.dump id type mass x y z")


def counts(atoms):
    found = cspmwm.defects(atoms, "bcc")
    return len(found.vacancies), len(found.interstitials), found.trapped.sum()


@pytest.mark.parametrize(("host", "guest"), [(2, 1), (3, 1), (3, 2), (8, 1), (1, 2)])
def test_masses_that_ase_made_up_are_not_trusted(lmp, host, guest):
    tungsten(lmp, host, guest, 186.2)
    atoms = ase.io.read(lmp.folder / "types.dump", format="lammps-dump-text")
    assert counts(atoms) == (0, 8, 0)


def test_masses_that_the_file_or_the_user_gave_are(lmp):
    tungsten(lmp, 1, 2, 4.0026)
    named = ase.io.read(lmp.folder / "types.dump", format="lammps-dump-text", specorder=["W", "He"])
    assert counts(named) == (1, 0, 1)
    assert counts(ase.io.read(lmp.folder / "masses.dump", format="lammps-dump-text")) == (1, 0, 1)
    assert counts(ase.io.read(lmp.folder / "all.data", format="lammps-data")) == (1, 0, 1)
    assert counts(ase.Atoms(named.symbols, named.positions, cell=named.cell, pbc=True)) == (1, 0, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cspmwm.SoluteWarning)
        assert len(cspmwm.defects(named, "bcc", solutes="none").interstitials) == 8
    with pytest.raises(ValueError, match="solutes must be 'auto', 'none' or a boolean"):
        cspmwm.defects(named, "bcc", solutes="He")
