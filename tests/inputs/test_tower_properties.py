"""One true day at a mast, written in many signs, units, zones and stamps.

Each pair of files is read right, or raises a question or a warning that names an option. The test
answers only what it is asked, and must then get the truth. No reader could see through a wind in
knots with no unit anywhere, or stamps that nothing states, so those are not written.
"""

import random
import re
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from scm.errors import InputError, ModelWarning
from scm.inputs import reader
from scm.inputs.options import reading_from
from scm.inputs.wanted import BUDGET, HUMIDITY, MEANS, SURFACE_FLUXES, Wanted, surface_name

WANTED = Wanted(MEANS + HUMIDITY, SURFACE_FLUXES + BUDGET)
STARTS = pd.date_range("2024-05-31 03:00", periods=24, freq="h")  # of the periods, in UTC
SHARES = {"start": 0, "middle": 0.5, "end": 1}
ZONES = {0: "UTC", 1: "CET", -5: "EST", 5.5: "UTC+5:30", -3.5: "GMT-03:30", 12: "NZST"}
NAMES = {
    **{"speed": "ws", "direction": "wd", "temperature": "T", "q": "q"},
    **{"heat_flux": "H", "latent_heat_flux": "LE", "net_radiation": "Rnet"},
}
# Each unit's number is the SI value times a factor, plus an offset.
UNITS = {
    "speed": {"m/s": (1, 0), "kt": (3600 / 1852, 0), "mph": (1 / 0.44704, 0), "km/h": (3.6, 0)},
    "direction": {"deg": (1, 0), "rad": (np.pi / 180, 0)},
    "temperature": {"K": (1, 0), "degC": (1, -273.15), "degF": (1.8, -459.67)},
    "q": {"kg/kg": (1, 0), "g/kg": (1000, 0)},
}
STANDARD = {
    "heat_flux": "surface_{}ward_sensible_heat_flux",
    "latent_heat_flux": "surface_{}ward_latent_heat_flux",
    "net_radiation": "surface_net_{}ward_radiative_flux",
}


def true_day(celsius):
    """Profiles at 2 and 8 m, and the surface's fluxes, upward but for the radiation."""
    sun = np.sin(2 * np.pi * (np.arange(24) - 2.5) / 24)
    net = np.maximum(550 * sun, -60)
    heat = np.where(net > 0, 0.35 * net, 0.4 * net)
    low = celsius + 273.15 + 4 * sun
    saturated = 3.8e-3 * np.exp(17.6 * celsius / (243 + celsius))
    profiles = {
        "speed": [3 + sun, 4.4 + sun],
        "direction": [200 + 30 * sun, 205 + 30 * sun],
        "temperature": [low, low - 0.06 - heat / 150],
        "q": [saturated * (0.6 + 0.01 * sun), saturated * (0.59 + 0 * sun)],
    }
    return profiles, {"heat_flux": heat, "latent_heat_flux": 0.5 * net, "net_radiation": net}


def columns_of(truth, choose, answers):
    """For each name: the numbers, and the attributes that the file is to give them."""
    columns = {}
    for quantity, values in truth.items():
        if quantity in STANDARD:
            way = answers["positive"][quantity] = choose.choice(["up", "down"])
            usual = "down" if quantity == "net_radiation" else "up"
            attrs = choose.choice([{}, {"positive": way}, {"standard_name": STANDARD[quantity]}])
            attrs = {key: text.format(way) for key, text in attrs.items()} | {"units": "W/m2"}
            columns[NAMES[quantity]] = values * (1 if way == usual else -1), attrs
            continue
        units = answers["units"][quantity] = choose.choice(list(UNITS[quantity]))
        stated = choose.random() < 0.6 or (quantity == "speed" and units != "m/s")
        factor, offset = UNITS[quantity][units]
        for z, level in zip((2, 8), values, strict=True):
            columns[f"{NAMES[quantity]}_{z}m"] = (
                level * factor + offset,
                {"units": units} if stated else {},
            )
    return columns


def write_table(path, columns, times, stamps, hours, choose):
    notes, name = [], "time"
    cells = times.strftime(choose.choice(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%Y%m%d%H%M"]))
    if stamps != "middle" and choose.random() < 0.5:
        name = f"TIMESTAMP_{stamps.upper()}"
    else:
        sentence = f"Time stamps mark the {stamps} of the period."
        notes.append(choose.choice([sentence, f"timestamp_meaning = {stamps}"]))
    where = None if hours is None else choose.choice(["cell", "name", "key", "sentence"])
    if where == "cell":
        cells = times.strftime("%Y-%m-%d %H:%M ") + ZONES[hours]
    elif where == "name":
        name += f" ({ZONES[hours]})"
    elif where:
        notes.append(f"timezone = {hours}" if where == "key" else f"Times are in {ZONES[hours]}.")
    notes += [
        f"{key} is positive {a['positive']}ward."
        for key, (_, a) in columns.items()
        if "positive" in a
    ]
    units = [attrs.get("units", "") for _, attrs in columns.values()]
    names, row = ",".join([name, *columns]), ",".join(["", *units])
    bracketed = [
        f"{key} ({each})" if each else key for key, each in zip(columns, units, strict=True)
    ]
    headings = [",".join([name, *bracketed]), f"{names}\n{row}", f"{row}\n{names}"]
    heading = choose.choice([*headings, f"# fields = {names}\n# units = {row}"])
    table = pd.DataFrame({key: values for key, (values, _) in columns.items()}, cells)
    text = "".join(f"# {note}\n" for note in notes) + f"{heading}\n"
    path.write_text(text + table.to_csv(header=False, float_format="%.7g", lineterminator="\n"))
    return path


def as_dataset(columns, times, stamps, hours, choose):
    origin = times[0].strftime(choose.choice(["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H%M"]))
    own = {"units": f"hours since {origin}", "comment": f"{stamps} of the averaging period"}
    attrs = {}
    if hours is None:
        own["long_name"] = "local time"
    elif choose.random() < 0.5:
        own["units"] += f" {ZONES[hours]}"
    else:
        attrs["time_zone"] = ZONES[hours]
    variables = {name: ("time", *column) for name, column in columns.items()}
    return xr.Dataset(variables, {"time": ("time", np.arange(24.0), own)}, attrs)


def random_files(folder, truth, choose):
    """The profiles and the fluxes apart, of which at most one hides its zone."""
    answers, sources = {"units": {}, "positive": {}}, []
    silent = choose.choice([0, 1, None, None, None])
    for index, part in enumerate(truth):
        hours, stamps = choose.choice(list(ZONES)), choose.choice(list(SHARES))
        times = STARTS + pd.Timedelta(hours=hours + SHARES[stamps])
        if index == silent:
            answers["utc_offset"], hours = hours, None
        contents = columns_of(part, choose, answers), times, stamps, hours, choose
        is_table = choose.random() < 0.7
        sources.append(
            write_table(folder / f"{index}.csv", *contents) if is_table else as_dataset(*contents)
        )
    return sources, answers


def read_answering(sources, answers):
    """The records, and the number of rounds of questions that it took."""
    given = {"units": {}, "positive": {}}
    for rounds in range(5):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            try:
                tower, said = reader.read(sources, reading_from(**given), WANTED), ""
            except InputError as question:
                said = str(question)
        said += "".join(str(each.message) for each in caught if each.category is ModelWarning)
        if not said:
            return tower, rounds
        if "--utc-offset" in said:
            given["utc_offset"] = answers["utc_offset"]
        for option in ("units", "positive"):
            for quantity in re.findall(r"(\w+)=", " ".join(re.findall(rf"--{option} (\S+)", said))):
                given[option][quantity] = answers[option][quantity]
    raise AssertionError(f"true answers did not settle this: {said}")


def test_every_file_is_read_right_or_questioned(tmp_path, count=80):
    choose, unasked = random.Random(20), 0
    for _ in range(count):
        profiles, fluxes = truth = true_day(choose.choice([-68, -45, -15, 5, 20, 33]))
        tower, rounds = read_answering(*random_files(tmp_path, truth, choose))
        unasked += not rounds
        assert_array_equal(tower.time, STARTS + pd.Timedelta(hours=SHARES[tower.stamps]))
        for quantity, levels in profiles.items():
            assert_allclose(tower[quantity].T, levels, rtol=1e-5, err_msg=quantity)
        for quantity, values in fluxes.items():
            assert_allclose(tower[surface_name(quantity)], values, rtol=1e-5, err_msg=quantity)
    assert unasked > count / 10  # questioning everything would not do
