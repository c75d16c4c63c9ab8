"""A `.partial` file that is damaged never lends wrong numbers to the sweep that resumes."""

import random

import numpy as np
import pytest

import scm
from scm.studies.runner.journal import Block, open_journal


def test_a_sweep_refuses_a_broken_partial_file_and_runs_a_damaged_block_again(tmp_path):
    case, vary = scm.load_case("gabls1", {"duration": "6 h"}), {"surface.z0m": "0.01:0.1:4"}

    def stop(share):
        if share > 0.7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        scm.sweep(case, vary, output=tmp_path / "out.nc", workers=1, progress=stop)
    partial = tmp_path / "out.nc.partial"
    sound = partial.read_bytes()
    partial.write_bytes(sound[:-1000])  # SQLite's own records of the rows are among these
    with pytest.raises(scm.InputError, match="is damaged"):
        scm.sweep(case, vary, output=tmp_path / "out.nc", workers=1)
    start = sound.rindex(np.float64(265.0).tobytes())  # a member's first θ
    partial.write_bytes(sound[:start] + bytes(8) + sound[start + 8 :])
    with scm.sweep(case, vary, output=tmp_path / "out.nc", workers=1) as resumed:
        for name, whole in scm.sweep(case, vary, workers=1).data_vars.items():
            np.testing.assert_array_equal(resumed[name], whole)


@pytest.mark.parametrize("size", [100, 70_000])
def test_whatever_is_cut_off_or_changed_only_sound_blocks_are_kept(tmp_path, size):
    chance, path = random.Random(0), tmp_path / "out.nc.partial"
    blocks = [Block(n, chance.randbytes(size), [[n, 1, "a warning"]]) for n in range(5)]
    with pytest.raises(KeyboardInterrupt), open_journal(path, "same") as journal:
        for block in blocks:
            journal.add(block)
        raise KeyboardInterrupt
    sound, fewer = path.read_bytes(), 0
    used = [n for n, byte in enumerate(sound) if byte]
    cut = [sound[:-count] for count in (1, 10, 300, 5000, 32768, 40000)]
    changed = [sound[:n] + bytes([sound[n] ^ 4]) + sound[n + 1 :] for n in chance.sample(used, 60)]
    for damaged in cut + changed:
        path.write_bytes(damaged)
        try:
            with open_journal(path, "same") as journal:
                fewer += len(journal.numbers()) < len(blocks)
                for n in journal.numbers():
                    assert journal.records(range(n, n + 1)) == blocks[n].records
                    assert list(journal.notes(range(n, n + 1))) == blocks[n].notes
        except scm.InputError as error:
            assert "is damaged" in str(error)
    assert fewer
