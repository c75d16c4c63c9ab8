"""The keys of a case: meaning, unit, bounds and default."""

import math
from datetime import datetime
from typing import Annotated

from pydantic import BeforeValidator, Field

from scm.case.clouds import Clouds, from_switch
from scm.case.fields import (
    Choice,
    choice,
    count,
    file_name,
    moment,
    number,
    processes,
    rising_heights,
    text,
    varying,
)
from scm.case.forcing import Forcing
from scm.case.land import SoilTemperature
from scm.case.limits import MAX_LEVELS
from scm.case.radiation import Radiation
from scm.case.restart import RESTART, Restart
from scm.case.section import HEIGHT, HUMIDITY, MAX_TOP, THETA, WIND, Section, WindSection
from scm.case.surface import Surface
from scm.case.tracers import SCHMIDT, Tracers
from scm.case.varying import Varying
from scm.case.wind import direction_key, speed_key
from scm.column import closures, get_closure
from scm.constants import EARTH_ROTATION, REFERENCE_PRESSURE
from scm.version import FORMAT_VERSION

DEFAULT_START = datetime(2000, 1, 1)


class Site(Section):
    coriolis: (
        Annotated[
            float, number("f; by default from the latitude", "1/s", minimum=-1e-3, maximum=1e-3)
        ]
        | None
    ) = None
    latitude: (
        Annotated[float, number("latitude, negative in the south", "deg", minimum=-90, maximum=90)]
        | None
    ) = None
    longitude: (
        Annotated[
            float, number("longitude, negative in the west", "deg", minimum=-180, maximum=360)
        ]
        | None
    ) = None
    reference_theta: (
        Annotated[
            float,
            number(
                "θ₀ in the buoyancy g/θ₀; by default the lowest level's at the start", "K", **THETA
            ),
        ]
        | None
    ) = None
    surface_pressure: Annotated[
        float, number("converts temperatures and W/m²", "Pa", minimum=3e4, maximum=1.2e5)
    ] = REFERENCE_PRESSURE
    submeso: (
        Annotated[
            float,
            number(
                "√(σu² + σv²) of the waves and meandering that outlast the turbulence; "
                "about 0.2 over flat land",
                "m/s",
                minimum=0,
                maximum=3,
            ),
        ]
        | None
    ) = None

    @property
    def coriolis_parameter(self) -> float:
        """f in 1/s."""
        if self.coriolis is not None or self.latitude is None:
            return self.coriolis or 0.0
        return 2 * EARTH_ROTATION * math.sin(math.radians(self.latitude))


class Grid(Section):
    one_of = ("levels", "faces")

    top: (
        Annotated[float, number("height of the model top", "m", minimum=0.01, maximum=MAX_TOP)]
        | None
    ) = None
    levels: Annotated[int, count("number of cells", 2, MAX_LEVELS)] | None = None
    first_spacing: (
        Annotated[
            float,
            number(
                "depth of the lowest cell; the rest grow by a constant ratio", "m", minimum=1e-4
            ),
        ]
        | None
    ) = None
    faces: (
        Annotated[
            tuple[float, ...],
            rising_heights(
                "every face from 0 to the model top, in place of the other keys", MAX_TOP
            ),
        ]
        | None
    ) = None


class Initial(WindSection):
    one_of = ("theta", "temperature", "theta_l")
    rivals = (("q", "relative_humidity", "q_total"),)

    file: Annotated[
        None, file_name("a sounding, a mast or an earlier run, for the keys not given", "array")
    ] = None
    layout: Annotated[None, file_name("how to read a mast's `file`", "object")] = None
    max_gap: Annotated[None, file_name("longest gap to bridge in a mast's `file`", "number")] = None
    speed: Annotated[Varying, speed_key(HEIGHT, "the wind")] | None = None
    direction: Annotated[Varying, direction_key(HEIGHT, "the wind")] | None = None
    u: Annotated[Varying, varying(HEIGHT, "eastward wind", "m/s", **WIND)]
    v: Annotated[Varying, varying(HEIGHT, "northward wind", "m/s", **WIND)] = 0.0
    theta: Annotated[Varying, varying(HEIGHT, "potential temperature", "K", **THETA)] | None = None
    temperature: Annotated[Varying, varying(HEIGHT, "air temperature", "K", **THETA)] | None = None
    q: Annotated[Varying, varying(HEIGHT, "specific humidity", "kg/kg", **HUMIDITY)] | None = None
    relative_humidity: (
        Annotated[
            Varying,
            varying(
                HEIGHT,
                "relative humidity over water",
                "1",
                minimum=0,
                maximum=1.1,
                hint="For per cent, write '60 %'.",
            ),
        ]
        | None
    ) = None
    theta_l: (
        Annotated[Varying, varying(HEIGHT, "liquid-water θ, for a start with cloud", "K", **THETA)]
        | None
    ) = None
    q_total: (
        Annotated[
            Varying, varying(HEIGHT, "vapour and liquid water, beside theta_l", "kg/kg", **HUMIDITY)
        ]
        | None
    ) = None
    tke: (
        Annotated[
            Varying,
            varying(
                HEIGHT,
                "turbulence kinetic energy, for closures that carry it",
                "m2/s2",
                minimum=0,
                maximum=100,
            ),
        ]
        | None
    ) = None
    soil_temperature: SoilTemperature | None = None

    @property
    def warmth(self) -> Varying:
        """Whichever of θ, θl and the temperature is given."""
        return self.theta or self.theta_l or self.temperature or math.nan

    @property
    def water(self) -> Varying | None:
        """Whichever measure of humidity is given."""
        given = (self.q, self.q_total, self.relative_humidity)
        return next((value for value in given if value is not None), None)


class Solver(Section):
    tolerance: Annotated[
        float, number("error allowed in one step, in m/s and K", minimum=1e-9, maximum=0.1)
    ] = 1e-3
    max_step: Annotated[float, number("longest step", "s", minimum=1e-3)] | None = None
    max_steps: Annotated[int, count("steps after which the run gives up", 1, 10**12)] = 5_000_000


class Output(Section):
    interval: Annotated[float, number("time between records", "s", minimum=1e-3)] = 600.0
    sigma: Annotated[
        str, number("forms behind σw and σθ", words=("auto", "gradient", "flux"), numeric=False)
    ] = "auto"
    heights: (
        Annotated[
            tuple[float, ...],
            rising_heights("heights of series of wind and temperature", MAX_TOP, fewest=1),
        ]
        | None
    ) = None
    budgets: Annotated[bool, number("write each field's tendency by process", default=False)] = (
        False
    )
    sigma_length: (
        Annotated[
            float,
            number(
                "λ for σw and σθ; by default that of the closure `sorbjan`, else 12 m",
                "m",
                above=0,
                maximum=1e6,
            ),
        ]
        | None
    ) = None


class CaseKeys(Section):
    """Every key of a case, each checked alone."""

    format_version: Annotated[
        int,
        count("version of the case format; a later one needs a later release", 1, FORMAT_VERSION),
    ] = FORMAT_VERSION
    base: Annotated[
        None,
        file_name(
            "a case, an earlier output, or files of a mast, ERA5, DEPHY or LS2D", "array", "object"
        ),
    ] = None
    name: Annotated[str, text("names the output; by default the file's name")] = "case"
    description: Annotated[str, text("one line about the case")] | None = None
    source: Annotated[str, text("where the case comes from")] | None = None
    start: Annotated[datetime, moment("date and time of t = 0, UTC unless it has an offset")] = (
        DEFAULT_START
    )
    duration: Annotated[float, number("length of the run", "s", minimum=1e-3, maximum=1e9)]
    site: Site
    grid: Grid
    initial: Initial
    forcing: Forcing = Field(default_factory=dict, validate_default=True)
    surface: Surface
    radiation: Radiation | None = None
    clouds: Annotated[Clouds | None, BeforeValidator(from_switch)] = None
    closure: Annotated[
        Choice,
        choice(
            "the closure, with its parameters",
            lambda name, given: get_closure(name).resolve(given),
            closures,
        ),
    ] = Field("sorbjan", validate_default=True)
    tracers: Tracers | None = None
    schmidt: (
        Annotated[
            float,
            number(
                "turbulent Schmidt number K_m/K of vapour and tracers, which else mix as heat",
                **SCHMIDT,
            ),
        ]
        | None
    ) = None
    solver: Solver = Field(default_factory=dict, validate_default=True)
    output: Output = Field(default_factory=dict, validate_default=True)
    continue_from: Annotated[Restart, RESTART] | None = None
    ignored: (
        Annotated[str, processes("processes that the source file asks for and the run leaves out")]
        | None
    ) = None

    @property
    def humid(self) -> bool:
        """Whether it has any humidity key, so that the run steps q."""
        initial, forcing, surface = self.initial, self.forcing, self.surface
        given = (
            *(initial.water, self.clouds),
            *(forcing.q_advection, forcing.nudging and forcing.nudging.q),
            *(surface.wq, surface.latent_heat_flux, surface.q),
        )
        return any(value is not None for value in given)
