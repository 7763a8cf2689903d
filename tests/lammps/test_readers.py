"""Each result, by number and by name, is the same through every command that can read it.

The truth is what the three computes write into dumps and thermo, which other tests hold to Python.
"""

import json

import numpy as np
import pytest

import alloys
import cspmwm
from host import local_rows, read_dump, thermo

TOTALS = [
    "atoms",
    "clusters",
    "largest",
    "became",
    "healed",
    "vacancies",
    "interstitials",
    "fault_atoms",
    "twin_atoms",
    "surface_atoms",
    "length",
    "step",
    "spacing",
    "lines",
    "perfect",
    "shockley",
    "stair_rod",
    "hirth",
    "frank",
    "b111",
    "b100",
    "b110",
    "a",
    "c",
    "c_plus_a",
    "basal_partial",
    "other",
    "length_in_grains",
    "length_in_boundaries",
    "density",
    "grains",
    "boundary_atoms",
    "uncounted",
    "trapped",
    "antisites",
    "unordered",
    "fcc",
    "hcp",
    "bcc",
    "diamond",
    "wurtzite",
    "disordered",
    "learned",
    "complexes",
    "loops",
    "voids",
    "void_volume",
]
PER_ATOM = [
    "csp",
    "cluster",
    "kind",
    "burgers",
    "share",
    "track",
    "grain",
    "boundary",
    "uncounted",
    "antisite",
    "phase",
    "trapped",
]
TABLES = {
    "clusters": [
        "id",
        "size",
        "x",
        "y",
        "z",
        "largest_csp",
        "kind",
        "vacancies",
        "interstitials",
        "length",
        "bx",
        "by",
        "bz",
        "track",
        "xu",
        "yu",
        "zu",
        "step",
        "uncounted",
        "trapped",
    ],
    "points": ["cluster", "sign", "x", "y", "z", "type", "complex", "grain"],
    "complexes": [
        "id",
        "vacancies",
        "interstitials",
        "x",
        "y",
        "z",
        "grain",
        "shape",
        "ax",
        "ay",
        "az",
        "family",
    ],
    "voids": ["id", "volume", "area", "x", "y", "z"],
    "lines": [
        "id",
        "length",
        "family",
        "bx",
        "by",
        "bz",
        "screw",
        "grain",
        "first_node",
        "last_node",
    ]
    + [f"lattice_b{axis}" for axis in "xyz"]
    + [f"axes_{row}{axis}" for row in "xyz" for axis in "xyz"]
    + ["phase"],
    "grains": ["id", "atoms", "x", "y", "z", "qw", "qx", "qy", "qz", "phase", "spacing"],
    "phases": ["id", "atoms", "grains", "sites", "a", "b", "c", "alpha", "beta", "gamma"],
    "vertices": ["line", "x", "y", "z"],
}
OVER_TIME = {"track", "xu", "yu", "zu"}
EXACT = "format float %.17g"
HISTOGRAM = "ave/histo 1 1 1 -3.3 40.1 31"

pytestmark = pytest.mark.parametrize("ranks", [1, 3])


def start(lmp):
    """NiAl with a loop, antisites, a vacancy that holds helium, and a molten spot."""
    script = alloys.with_everything(lmp).script(lmp.folder)
    script += "fix d all csp/defects 1 1 1 bcc identify yes ordered yes\n"
    script += f"compute n all csp/defects d {' '.join(TOTALS)}\n"
    script += f"compute a all csp/defects/atom d {' '.join(PER_ATOM)}\n"
    for table, names in TABLES.items():
        script += f"compute {table} all csp/defects/local d {table} {' '.join(names)}\n"
        script += f"dump {table} all local 1 {table}.dump c_{table}[*]\n"
        script += f"dump_modify {table} {EXACT}\n"
    script += f"dump out all custom 1 out.dump id c_a[*]\ndump_modify out {EXACT}\n"
    return script + f"thermo_style custom step c_n[*]\nthermo_modify {EXACT} norm no\n"


def columns(source, count):
    return [f"{source}[{k + 1}]" for k in range(count)]


def truth_of_atoms(lmp):
    [frame] = read_dump(lmp.folder / "out.dump")
    values = np.column_stack([frame[name] for name in columns("c_a", len(PER_ATOM))])
    assert [name for name, column in zip(PER_ATOM, values.T, strict=True) if not column.any()] == []
    return values


def record(name, inputs, mode="scalar"):
    style = f"ave/time 1 1 1 {' '.join(inputs)} mode {mode} format ' %.17g' file {name}.txt"
    return f"fix {name} all {style}\n"


def recorded(lmp, name):
    return np.loadtxt(lmp.folder / f"{name}.txt")[1:]


def assert_histogram(lmp, name, values):
    counts = np.loadtxt(lmp.folder / f"{name}.txt", skiprows=4)[:, 2]
    assert counts.tolist() == np.histogram(values, 31, (-3.3, 40.1))[0].tolist(), name


def test_totals(lmp, ranks):
    inputs = columns("c_n", len(TOTALS)) + columns("f_d", 11)
    script = start(lmp) + record("direct", inputs)
    script += "".join(f"variable v{k} equal {name}\n" for k, name in enumerate(inputs))
    script += record("variables", [f"v_v{k}" for k in range(len(inputs))])
    script += "".join(f"compute s{name} all csp/defects d {name}\n" for name in TOTALS)
    script += record("scalars", [f"c_s{name}" for name in TOTALS] + inputs[:11])
    script += "variable whole vector c_n\ncompute cut all slice 1 11 1 f_d\n"
    script += record(
        "vectors", columns("v_whole", len(TOTALS)) + columns("c_cut", 10) + ["f_d[11]"]
    )
    script += f"fix kept all vector 1 {' '.join(inputs)}\n"
    stored = columns("f_kept[1]", len(inputs))
    script += "".join(f"variable k{k} equal {name}\n" for k, name in enumerate(stored))
    script += record("stored", [f"v_k{k}" for k in range(len(inputs))])
    script += f"fix bins all {HISTOGRAM} {' '.join(inputs)} file bins.txt\n"
    text = " ".join(f"$({name}:%.17g)" for name in inputs)
    script += f'fix say all print 1 "0 {text}" file printed.txt screen no\nrun 0'
    totals = thermo(lmp.run(script, ranks=ranks))[0, 1:]
    named = dict(zip(TOTALS, totals, strict=True))
    assert all(named[name] > 0 for name in ["vacancies", "b111", "trapped", "antisites"])
    expected = np.r_[totals, totals[:11]]
    for name in ["direct", "variables", "scalars", "vectors", "stored", "printed"]:
        assert recorded(lmp, name).tolist() == expected.tolist(), name
    assert_histogram(lmp, "bins", expected)


def test_values_of_atoms(lmp, ranks):
    inputs = columns("c_a", len(PER_ATOM)) + columns("f_d", 6)
    singles = [f"c_s{name}" for name in PER_ATOM]
    # In 2 Aug 2023, a variable takes f_d[1] for an element of the global vector.
    named = inputs if lmp.year > 2023 else [*inputs[:-6], *inputs[:6]]
    script = start(lmp) + "compute part all chunk/atom type\n"
    script += "".join(f"compute s{name} all csp/defects/atom d {name}\n" for name in PER_ATOM)
    script += "".join(f"variable v{k} atom {name}\n" for k, name in enumerate(named))
    script += f"fix mean all ave/atom 1 1 1 {' '.join(inputs)}\n"
    script += f"fix kept all store/state 1 {' '.join(inputs)}\n"
    script += f"compute sums all reduce sum {' '.join(inputs)}\n{record('sums', ['c_sums[*]'])}"
    script += f"compute parts all reduce/chunk part max {' '.join(inputs)}\n"
    script += record("parts", ["c_parts[*]"], "vector")
    script += f"fix by all ave/chunk 1 1 1 part {' '.join(inputs)} format ' %.17g' file by.txt\n"
    ways = {
        "direct": inputs,
        "singles": singles + singles[:6],
        "variables": [f"v_v{k}" for k in range(len(inputs))],
        "mean": columns("f_mean", len(inputs)),
        "kept": columns("f_kept", len(inputs)),
    }
    for way, names in ways.items():
        script += f"dump {way} all custom 1 {way}.dump id type {' '.join(names)}\n"
        script += f"dump_modify {way} {EXACT}\n"
    for k, name in enumerate(inputs):
        script += f"fix h{k} all {HISTOGRAM} {name} mode vector kind peratom file h{k}.txt\n"
        script += f"dump t{k} all custom 1 t{k}.dump id\ndump_modify t{k} thresh {name} > 0.1\n"
    lmp.run(script + "run 0", ranks=ranks)

    values = truth_of_atoms(lmp)
    expected = np.column_stack([values, values[:, :6]])
    for way, names in ways.items():
        [frame] = read_dump(lmp.folder / f"{way}.dump")
        np.testing.assert_array_equal(np.transpose([frame[n] for n in names]), expected, way)
    np.testing.assert_allclose(recorded(lmp, "sums"), expected.sum(axis=0), 1e-12)
    parts = [expected[frame["type"] == kind] for kind in (1, 2, 3)]
    largest = np.loadtxt(lmp.folder / "parts.txt", skiprows=4)[:, 1:]
    np.testing.assert_array_equal(largest, [part.max(axis=0) for part in parts])
    means = np.loadtxt(lmp.folder / "by.txt", skiprows=4)[:, 2:]
    np.testing.assert_allclose(means, [part.mean(axis=0) for part in parts], 1e-12)
    for k, column in enumerate(expected.T):
        assert_histogram(lmp, f"h{k}", column)
        [chosen] = read_dump(lmp.folder / f"t{k}.dump")
        assert chosen["id"].tolist() == frame["id"][column > 0.1].tolist(), inputs[k]


def test_tables(lmp, ranks):
    inputs = "inputs local" if lmp.year > 2023 else ""
    sources = {table: columns(f"c_{table}", len(names)) for table, names in TABLES.items()}
    sources["numbered"] = columns("f_d", 5)
    script = start(lmp) + f"dump numbered all local 1 numbered.dump {' '.join(sources['numbered'])}"
    script += f"\ndump_modify numbered {EXACT}\n"
    for table, names in sources.items():
        for k, name in enumerate(names):
            script += f"fix {table}{k} all {HISTOGRAM} {name} mode vector kind local "
            script += f"file {table}{k}.txt\n"
        # 2 Aug 2023 cannot be told to take the fix's local array, and not its per-atom one.
        summed = names if inputs or table != "numbered" else sources["points"][:5]
        script += f"compute sum{table} all reduce sum {' '.join(summed)} {inputs}\n"
        script += record(f"sum{table}", [f"c_sum{table}[*]"])
    rows = [name for row in (1, 2) for name in columns(f"f_d[{row}]", 17)]
    script += "".join(f"variable v{k} equal {name}\n" for k, name in enumerate(rows))
    lmp.run(script + record("rows", [f"v_v{k}" for k in range(34)]) + "run 0", ranks=ranks)

    tables = {table: local_rows(lmp.folder / f"{table}.dump") for table in sources}
    assert tables["numbered"].tolist() == tables["points"][:, :5].tolist()
    assert recorded(lmp, "rows").tolist() == tables["clusters"][:2, :17].ravel().tolist()
    for table, values in tables.items():
        assert len(values) > 0
        np.testing.assert_allclose(recorded(lmp, f"sum{table}"), values.sum(axis=0), atol=1e-9)
        for k, column in enumerate(values.T):
            assert_histogram(lmp, f"{table}{k}", column)


def test_the_library(lmp, ranks):
    output = lmp.python(
        f"""
import json
from lammps import lammps

lmp = lammps(cmdargs=["-log", "none"])
lmp.commands_string({start(lmp) + "run 0"!r})
count, rank = lmp.extract_setting("nlocal"), lmp.extract_setting("world_rank")
rows = lmp.extract_fix("d", 0, 4)
read = {{
    "ids": lmp.numpy.extract_atom("id")[:count].tolist(),
    "named": lmp.numpy.extract_compute("a", 1, 2)[:count].tolist(),
    "numbered": lmp.numpy.extract_fix("d", 1, 2)[:count].tolist(),
    "gathered": list(lmp.gather("f_d", 1, 6)),
    "totals": lmp.numpy.extract_compute("n", 0, 1).tolist(),
    "vector": [lmp.extract_fix("d", 0, 1, k) for k in range(11)],
    "array": [[lmp.extract_fix("d", 0, 2, i, k) for k in range(17)] for i in range(rows)],
}}
if rank == 0:
    read |= {{name: lmp.numpy.extract_compute(name, 2, 2).tolist() for name in {list(TABLES)}}}
    read["local"] = lmp.numpy.extract_fix("d", 2, 2).tolist()
with open(f"read.{{rank}}", "w") as file:
    json.dump(read, file)
lmp.close()
lmp.finalize()
""",
        ranks=ranks,
    )
    values, totals = truth_of_atoms(lmp), thermo(output)[0, 1:].tolist()
    tables = {table: local_rows(lmp.folder / f"{table}.dump") for table in TABLES}
    reads = [json.loads((lmp.folder / f"read.{rank}").read_text()) for rank in range(ranks)]
    for read in reads:
        own = values[np.array(read["ids"]) - 1]
        assert (read["named"], read["numbered"]) == (own.tolist(), own[:, :6].tolist())
        assert read["gathered"] == values[:, :6].ravel().tolist()
        assert (read["totals"], read["vector"]) == (totals, totals[:11])
        assert read["array"] == tables["clusters"][:, :17].tolist()
    assert all(reads[0][name] == table.tolist() for name, table in tables.items())
    assert reads[0]["local"] == tables["points"][:, :5].tolist()


def test_python_has_the_same_names_and_values(lmp, ranks):
    output = lmp.run(
        start(lmp)
        + "dump xyz all custom 1 xyz.dump id type x y z\n"
        + f"dump_modify xyz {EXACT}\nrun 0",
        ranks=ranks,
    )
    [frame] = read_dump(lmp.folder / "xyz.dump")
    found = cspmwm.defects(
        np.column_stack([frame[axis] for axis in "xyz"]),
        "bcc",
        cell=np.full(3, 16 * alloys.ORDERS["B2"][0].a),
        types=frame["type"],
        solutes=frame["type"] == 3,
        ordered=True,
        step=0,
    )
    assert sorted(found.totals) == sorted(TOTALS)
    assert [found.totals[name] for name in TOTALS] == pytest.approx(thermo(output)[0, 1:], abs=1e-4)
    for name, values in zip(PER_ATOM, truth_of_atoms(lmp).T, strict=True):
        if name not in OVER_TIME:
            np.testing.assert_allclose(found.per_atom(name), values, atol=1e-4, err_msg=name)
    for name, names in TABLES.items():
        table = found.table(name)
        assert list(table.dtype.names) == [key for key in names if key not in OVER_TIME]
        for key in table.dtype.names:
            values = local_rows(lmp.folder / f"{name}.dump")[:, names.index(key)]
            np.testing.assert_allclose(table[key], values, atol=1e-4, err_msg=f"{name} {key}")
