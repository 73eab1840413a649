"""Strong shock tubes, blasts and a reflection, against their exact solutions."""

from collections.abc import Iterator

import numpy
from matplotlib.figure import Figure

from runs import Solver, expectations, read_table, shipped
from verdicts import Verdict, unchecked, verdict
from views import Array, column, read_block

# Density, velocity and pressure.
State = tuple[float, float, float]


def riemann(left: State, right: State, speeds: Array) -> Array:
    """The exact density at these x / t, for a gamma of 1.4."""
    star = numpy.geomspace(1e-6, 1e4, 100000)

    def slowing(density: float, pressure: float) -> Array:
        shock = (star - pressure) / numpy.sqrt(density * (1.2 * star + 0.2 * pressure))
        fan = 5 * numpy.sqrt(1.4 * pressure / density) * ((star / pressure) ** (1 / 7) - 1)
        return numpy.where(star > pressure, shock, fan)

    after_left = left[1] - slowing(left[0], left[2])
    gap = right[1] + slowing(right[0], right[2]) - after_left
    between, contact = (numpy.interp(0, gap, values) for values in (star, after_left))

    def side(state: State, sign: int) -> Array:
        density, velocity, pressure = state
        ratio = between / pressure
        mach = sign * (velocity - speeds) / numpy.sqrt(1.4 * pressure / density)
        if ratio > 1:
            behind = density * (6 * ratio + 1) / (ratio + 6)
            return numpy.where(mach > numpy.sqrt((6 * ratio + 1) / 7), density, behind)
        return numpy.asarray(density * ((5 + mach) / 6).clip(ratio ** (1 / 7), 1) ** 5)

    return numpy.where(speeds < contact, side(left, 1), side(right, -1))


def sedov() -> tuple[Array, Array]:
    """The radius and density of Sedov's cylindrical solution, for the shipped energy at t = 1."""
    speed = 5 / 14 + numpy.geomspace(1e-14, 1, 4000) * (5 / 12 - 5 / 14)
    inner, outer = 6 * (2.8 * speed - 1), 2.4 * (1 - 1.4 * speed)
    radius = 0.9988 * inner ** (1 / 7) / numpy.sqrt(2.4 * speed * outer)
    density = 6 * inner ** (5 / 7) * (outer / (6 - 12 * speed)) ** (10 / 3)
    return numpy.append(radius, [0.9989, 1.2]), numpy.append(density, [1, 1])


def blasts(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    panels = figure.subplot_mosaic(
        [
            ["strong-shock-tube", "double-rarefaction", "sedov"],
            ["implosion", "regular-reflection", "regular-reflection"],
        ]
    )
    runs = {name: solver.run(shipped(name)) for name in panels}
    for name, run in runs.items():
        panels[name].set(title=f"{name}: density")
        yield from expectations(name, run)

    what = "mean error in density"
    tubes: list[tuple[str, State, State, float]] = [
        ("strong-shock-tube", (1, 0, 1000), (1, 0, 0.01), 0.04),
        ("double-rarefaction", (1, -2, 0.4), (1, 2, 0.4), 0.01),
    ]
    for name, left, right, within in tubes:
        line = read_table(runs[name].folder / "line.csv")
        x, density = column(line, "x"), column(line, "density")
        exact = riemann(left, right, (x - 0.5) / runs[name].summary["time"])
        panels[name].plot(x, density, ".", ms=3)
        panels[name].plot(x, exact, "k", lw=1, label="exact")
        yield verdict(name, what, abs(density - exact).mean(), 0, within, "exact")

    flow = read_block(runs["sedov"].folder / "vtk" / "block-1.vts")
    radius, density = numpy.linalg.norm(flow["centres"], axis=-1).ravel(), flow["density"].ravel()
    panels["sedov"].plot(radius, density, ".", ms=1)
    panels["sedov"].plot(*sedov(), "k", lw=1, label="exact")
    panels["sedov"].set(xlabel="radius", xlim=(0, 1.2))
    error = abs(density - numpy.interp(radius, *sedov())).mean()
    yield unchecked("sedov", what, error)
    yield verdict("sedov", "peak's radius", radius[density.argmax()], 0.9988, 0.02, "Sedov")

    for name in ("implosion", "regular-reflection"):
        flow = read_block(runs[name].folder / "vtk" / "block-1.vts")
        density = flow["density"][0, ..., 0]
        x, y, _ = numpy.moveaxis(flow["points"][0], -1, 0)
        panels[name].pcolormesh(x, y, density, cmap="turbo")
        panels[name].set(aspect=1)
        if name == "implosion":
            gap = abs(density - density.T).max()
            yield verdict(name, "largest gap from its mirror image", gap, 0, 1e-3, "symmetry")
