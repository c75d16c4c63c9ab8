import numpy as np

from scm.inputs.cells import as_typed


def test_single_precision_gets_the_digits_that_numpy_prints():
    draw = np.random.default_rng(0)
    single = (draw.choice([-1, 1], 5000) * 10 ** draw.uniform(-13, 7, 5000)).astype(np.float32)
    single = np.append(single, np.float32([0, 0.1, 1000, np.nan]))
    np.testing.assert_array_equal(as_typed(single.astype(float)), single.astype(str).astype(float))


def test_double_precision_keeps_its_digits():
    values = np.array([float(np.float32(0.1)), 0.123456789012])
    np.testing.assert_array_equal(as_typed(values), values)
