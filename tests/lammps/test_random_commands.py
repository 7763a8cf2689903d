"""Seeded strings of commands, with both styles checked against the Python function at each read."""

import random
import re

import numpy as np
import pytest
from scipy.spatial import KDTree

import cspmwm
from host import read_dump
from scripts import dump, liquid, mean_positions

COMPUTES = "c_auto c_list c_bins"
STYLES = """compute auto all csp/mwm fcc
compute list all csp/mwm fcc search list
compute bins all csp/mwm fcc search bins
fix now all csp/defects 1 1 1 fcc
fix mean all csp/defects 1 3 3 fcc
compute totals all csp/defects mean step
compute named all csp/defects/atom mean csp cluster
compute table all csp/defects/local mean clusters size
compute listed all reduce sum c_table INPUTS
variable output equal c_totals
variable latest atom v_output
variable member atom c_named[2]>0
compute members all reduce sum v_member
variable rest equal c_members-c_listed
variable unlisted atom v_rest
variable weight atom 1+c_list
variable step equal step
thermo_modify lost ignore
"""


class Script:
    """Each edit is followed by a set-up before the next `pre no`, as LAMMPS demands."""

    def __init__(self, seed, setup):
        self.setup = setup
        self.rng = random.Random(seed)
        self.lines = []
        self.files = 0
        self.tiled = False

    def name(self, kind):
        self.files += 1
        return f"{kind}{self.files}"

    def read(self):
        name = self.name("read")
        return f"write_dump all custom {name}.dump id x y z {COMPUTES} modify format float %.17g"

    def edit(self):
        number, uniform = self.rng.randrange(1, 9999), self.rng.uniform
        return self.rng.choice(
            [
                f"displace_atoms all move {uniform(-9, 9)} {uniform(-9, 9)} 0.4 units box",
                f"displace_atoms all random 0.04 0.04 0.04 {number} units box",
                f"delete_atoms random count 4 no all NULL {number}",
                f"delete_atoms random count 4 no all NULL {number} compress no",
                f"create_atoms 1 random 3 {number} NULL overlap 0.9 units box",
                f"change_box all {self.rng.choice('xyz')} scale {uniform(0.97, 1.06)} remap",
                "set group all image 1 -2 0",
                "reset_atoms id sort yes",
                "balance 0.9 shift xyz 5 1.0" if not self.tiled else "balance 0.9 rcb",
            ]
        )

    def watched(self, *commands, columns=f"{COMPUTES} f_now[1]", kind="run"):
        name = self.name(kind)
        self.lines += [dump(columns, name=name), *commands, f"undump {name}"]

    def steps(self):
        return self.rng.randrange(1, 9)

    def run(self):
        self.watched(f"run {self.steps()}", f"run {self.steps()} pre no", self.read())

    def edit_and_read(self):
        self.lines += ["run 0", self.edit(), self.edit(), self.read()]

    def halt(self):
        stop = f"fix stop all halt 1 v_step >= $(step+{self.steps()}) error continue"
        self.lines += [stop, f'run 9 every 9 "{self.edit()}" "{self.read()}"', "unfix stop"]

    def segments(self):
        self.watched(f'run 6 every 2 "{self.edit()}" "{self.read()}"')

    def balance(self):
        how = "rcb" if self.tiled else "shift xyz 5 1.0"
        self.lines.append(f"fix even all balance 2 0.9 {how} weight var weight")
        self.watched(f"run {self.steps()}")
        self.lines.append("unfix even")

    def tile(self):
        self.tiled = True
        self.lines += ["run 0", "comm_style tiled", self.read()]

    def minimize(self):
        self.watched("minimize 0 0 3 20", self.read(), columns=COMPUTES)

    def respa(self):
        group = self.name("g")
        self.lines += [f"group {group} dynamic all region box", "run_style respa 2 2"]
        self.watched(f"run {self.steps()}")
        self.lines += ["run_style verlet", f"group {group} static", f"group {group} delete"]

    def window_and_rerun(self):
        start = f"reset_timestep {3 * self.rng.randrange(9)}"
        path, output = self.name("path"), self.name("mean")
        how = "" if self.rng.random() < 0.3 else "purge yes add keep replace no"
        self.lines += [start, dump("", name=path), dump("f_mean[1]", 3, name=output), "run 2"]
        self.lines += ["run 4 pre no", f"undump {path}", f"undump {output}", start]
        self.lines += [dump("f_mean[1]", 3, name=f"{output}again")]
        self.watched(f"rerun {path}.dump dump x y z {how}")
        self.lines.append(f"undump {output}again")

    def restart(self):
        """Splits a job anywhere in a window of three steps, and edits the atoms it reads."""
        name, split = self.name("split"), self.rng.randrange(4, 7)
        edits = [self.edit() for _ in range(self.rng.randrange(3))]
        edits.sort(key=lambda edit: not edit.startswith(("delete", "reset")))
        renumbering = sum(edit.startswith(("delete", "reset")) for edit in edits)
        self.tiled = False
        edits = [edit.replace("rcb", "shift xyz 5 1.0") for edit in edits]
        ids = f"write_dump all custom {name}.ids id x y z modify format float %.17g"
        self.lines += ["reset_timestep 0", dump("", name=name), f"run {split}"]
        self.lines += [f"write_restart {name}.restart", "clear", f"read_restart {name}.restart"]
        self.lines += [f"print 'RESUMING {name}'", *edits[:renumbering], ids, *edits[renumbering:]]
        self.lines += [self.setup, dump("c_named[1] v_latest v_unlisted", name=f"after{name}")]
        self.lines += ["run 9 upto", f"undump after{name}"]

    def compose(self, count):
        actions = [self.run, self.edit_and_read, self.halt, self.segments, self.balance]
        actions += [self.minimize, self.respa, self.window_and_rerun, self.restart, self.tile]
        for action in self.rng.choices(actions, [3] * 8 + [5, 1], k=count):
            action()
        return "\n".join(self.lines)


def assert_agrees(frame, positions, columns, where):
    expected = cspmwm.centrosymmetry(positions, cell=frame.cell, pbc=frame.pbc, cutoff=7.5)
    for column in columns:
        message = f"{column} in {where.name} at step {frame.step}"
        np.testing.assert_allclose(frame[column], expected, rtol=0, atol=1e-9, err_msg=message)


def assert_resumed(output, path):
    """The window that was split is right, or the fix has said that it starts afresh."""
    before, after = read_dump(path), read_dump(path.with_name(f"after{path.name}"))
    [ids] = read_dump(path.with_suffix(".ids"))
    fractions = [frame.positions @ np.linalg.inv(frame.cell) for frame in (before[-1], ids)]
    old = KDTree(fractions[0] % 1 % 1, boxsize=1).query(fractions[1] % 1 % 1)[1]
    for frame in before:
        frame.columns = {name: column[old] for name, column in frame.columns.items()}
        frame.columns["id"] = ids["id"]
    afresh = re.search(
        r"mean: .*afresh", output.split(f"RESUMING {path.stem}\n")[1].split("Loop")[0]
    )
    samples = before[:-1] + after if afresh else before + after[1:]
    for frame in after[1:]:
        latest = int(frame["v_latest"][0])
        assert latest == frame.step // 3 * 3 or (afresh and latest <= before[-1].step)
        if frame.step == latest:
            assert_agrees(
                frame, mean_positions(samples[latest - 2 : latest + 1]), ["c_named[1]"], path
            )
            assert not frame["v_unlisted"].any()
    assert after[-1]["v_latest"][0] == 9
    return not afresh


@pytest.mark.sweep(quick=[0, 2, 4, 7, 9])
@pytest.mark.parametrize("seed", range(12))
def test_random_commands(lmp, seed):
    box = ["block 0 4 0 4 0 4", "prism 0 5 0 4 0 3 1 0 -1"][seed // 3 % 2]
    forces = "pair_style zero 2.5 full\npair_coeff * *\n" * (seed >= 9)
    styles = forces + STYLES.replace("INPUTS", "inputs local" if lmp.year > 2023 else "")
    setup = f"lattice fcc 0.8442\nregion box {box}\nneighbor 0.3 bin\nfix md all nve\n{styles}"
    output = lmp.run(liquid(box) + styles + Script(seed, setup).compose(30), ranks=1 + seed % 3)
    resumed = [assert_resumed(output, path) for path in lmp.folder.glob("split*.dump")]
    assert any(resumed)

    checked = 0
    for path in [*lmp.folder.glob("run*.dump"), *lmp.folder.glob("read*.dump")]:
        for frame in read_dump(path):
            columns = [name for name in frame.columns if name[1:2] == "_"]
            assert_agrees(frame, frame.positions, columns, path)
            checked += 1
    for path in lmp.folder.glob("mean*.dump"):
        number = int(path.stem.removeprefix("mean").removesuffix("again"))
        samples = read_dump(lmp.folder / f"path{number - 1}.dump")
        frames = read_dump(path)[-2:]
        assert [frame.step for frame in frames] == [samples[3].step, samples[6].step]
        for frame, window in zip(frames, [samples[1:4], samples[4:7]], strict=True):
            assert_agrees(frame, mean_positions(window), ["f_mean[1]"], path)
    assert checked > 60
