"""Hypersonic and magnetic flows, against exact solutions, a correlation and measurements."""

from collections.abc import Iterator
from pathlib import Path

import numpy
from matplotlib.figure import Figure

from runs import SHARED, Run, Solver, converged, expectations, shipped
from steady_matrix import Case
from verdicts import Verdict, condition, unchecked, verdict
from views import Array, read_block, wall_line

FLARE = SHARED / "data" / "hollow_cylinder_flare"
PSI, BTU_PER_SQUARE_FOOT_SECOND = 6894.757, 11356.53


def run_14(path: Path) -> Array:
    """x / L, and the last column."""
    rows = [line.split() for line in path.read_text().splitlines() if line[:1].isalpha()]
    return numpy.array([[float(row[1]), float(row[-1])] for row in rows]).T


def flare(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    panels = figure.subplots(1, 2)
    measured = [
        ("wall pressure", "Pa", run_14(FLARE / "cylinder-extended-flare-pressure.data"), PSI),
        (
            "heat flux",
            "W/m²",
            run_14(FLARE / "cylinder-extended-flare-heat-transfer.data"),
            BTU_PER_SQUARE_FOOT_SECOND,
        ),
    ]
    for order in ("weno5", "weno3"):
        run, name = (
            solver.run(shipped("cylinder-flare"), f"scheme.reconstruction={order}"),
            f"cylinder-flare, {order}",
        )
        yield converged(name, run)
        x, pressure, faces = wall_line(run, "lower")
        curves = [pressure, faces["heat_flux"]]
        for axes, curve, (what, unit, (places, values), size) in zip(
            panels, curves, measured, strict=True
        ):
            axes.semilogy(x / 101.7, curve, lw=1, label=order)
            if order == "weno3":
                axes.semilogy(places, values * size, "k.", label="measured (Holden)")
            axes.set(title=f"Cylinder and flare: {what}", xlabel="x / L", ylabel=unit)
            error = numpy.median(abs(numpy.interp(places, x / 101.7, curve) / (values * size) - 1))
            yield verdict(name, f"median error in {what}", float(error), 0, 0.15, "Holden")
        bubble = x[faces["cfx"] < 0] / 101.7
        # The taps there are 0.05 apart.
        yield verdict(name, "separation's x / L", bubble.min(), 0.56, 0.05, "the pressure's rise")
        yield unchecked(name, "reattachment's x / L", bubble.max())


def shock_radii(run: Run) -> tuple[Array, Array]:
    """x and y on each ray, where the density has risen half way to its first peak."""
    flow = read_block(run.folder / "vtk" / "block-1.vts")
    places = []
    for ray in range(flow["density"].shape[2]):
        density, centres = flow["density"][0, ::-1, ray, 0], flow["centres"][0, ::-1, ray]
        steepest = numpy.diff(density).argmax()
        half = (density[0] + density[: steepest + 5].max()) / 2
        ends = slice((last := numpy.argmax(density > half)) - 1, last + 1)
        places.append([numpy.interp(half, density[ends], centres[ends, axis]) for axis in (0, 1)])
    x, y = numpy.array(places).T
    return x, y


def billig(mach: float, y: Array) -> Array:
    """The x of a cylinder's bow shock (J. Spacecraft 4, 1967)."""
    standoff, radius = (
        0.386 * numpy.exp(4.67 / mach**2),
        1.386 * numpy.exp(1.8 / (mach - 1) ** 0.75),
    )
    slope = 1 / (mach**2 - 1)
    return numpy.asarray(
        radius / slope * (numpy.sqrt(1 + y**2 * slope / radius**2) - 1) - 1 - standoff
    )


def blunt_body(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    field, wall = figure.subplots(1, 2, width_ratios=[1, 2])
    run = solver.run(shipped("blunt-body"))
    flow, (x, y) = read_block(run.folder / "vtk" / "block-1.vts"), shock_radii(run)
    field.pcolormesh(
        *numpy.moveaxis(flow["points"][0, ..., :2], -1, 0), flow["density"][0, ..., 0], cmap="turbo"
    )
    field.plot(billig(10, y), y, "w--", lw=1, label="Billig")
    field.set(title="Mach 10: density", aspect=1, xlim=(-1.8, 0))
    _, _, faces = wall_line(run, "nose")
    wall.plot(numpy.degrees(numpy.arcsin(faces["y"])), faces["cp"], ".")
    wall.set(title="Wall pressure", xlabel="degrees from the nose", ylabel="cp")
    yield converged("blunt-body", run)
    exact = float(-1 - billig(10, numpy.zeros(1))[0])
    yield verdict("blunt-body", "stand-off", -1 - x[len(x) // 2], exact, 0.05 * exact, "Billig")
    peak = faces["cp"].max()
    yield verdict("blunt-body", "cp at the nose", peak, 1.8317, 0.02, "Rayleigh's pitot formula")


def heating(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    sphere, cylinder = figure.subplots(1, 2)
    wall = 'physics.model = "laminar"\nboundary = [{{ patch = "nose", type = "wall", {} }}]\n'
    for cells in (40, 80, 160):
        case = Case(
            f"hemisphere-{cells}",
            f"nose = {{ cells = [{cells}, 64], half = true, first_spacing = 1e-4 }}",
            "mesh.scale = 0.05\nflow = { mach = 5, pressure = 500, temperature = 80 }\n"
            "physics.axisymmetric = true\n" + wall.format("temperature = 300"),
        )
        run, name = solver.run(case.write(solver.folder)), f"hemisphere, {cells} cells"
        faces = wall_line(run, "nose")[2]
        flux = faces["heat_flux"] / 1e3
        sphere.plot(numpy.degrees(numpy.arcsin(faces["y"])), flux, label=f"{cells} cells")
        yield converged(name, run)
        yield verdict(name, "kW/m² on the axis", flux[0], 30.4, 2.1, "Fay and Riddell")
        yield condition(name, "largest kW/m²", flux.max(), "on the axis", flux[0] == flux.max())
    sphere.plot(0, 30.4, "ko", label="Fay and Riddell")
    sphere.set(title="Hemisphere at Mach 5", xlabel="degrees from the nose", ylabel="kW/m²")

    for cells in (64, 192):
        case = Case(
            f"cylinder-{cells}",
            f"nose = {{ cells = [60, {cells}], first_spacing = {6.4e-4 / cells} }}",
            "flow = { mach = 17.6, density = 0.001, temperature = 200 }\n"
            + wall.format("temperature = 500"),
        )
        run, name = solver.run(case.write(solver.folder)), f"cylinder, {cells} cells"
        faces = wall_line(run, "nose")[2]
        flux = faces["heat_flux"] / 1e4
        cylinder.plot(numpy.degrees(numpy.arcsin(faces["y"])), flux, label=f"{cells} cells")
        yield converged(name, run)
        yield verdict(name, "W/cm² at the nose", flux.max(), 51, 3.6, "Fay and Riddell")
        yield verdict(name, "cp at the nose", faces["cp"].max(), 1.837, 0.037, "Rayleigh")
    cylinder.set(title="Cylinder at Mach 17.6", xlabel="degrees from the nose", ylabel="W/cm²")


def mhd(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    channel, plate, nose = figure.subplots(1, 3)
    run = solver.run(shipped("hartmann"))
    flow = read_block(run.folder / "vtk" / "block-1.vts")
    y, speed = flow["centres"][0, :, 0, 1], flow["velocity"][0, :, 0, 0] / 35
    exact = 1 - numpy.cosh(10 * y) / numpy.cosh(10)
    channel.plot(exact, y, "k", lw=1, label="exact")
    channel.plot(speed, y, ".", label="64 cells")
    channel.set(title="Hartmann flow", xlabel="u B / E", ylabel="y")
    yield verdict("hartmann", "largest error in u", abs(speed - exact).max(), 0, 0.005, "exact")
    yield from expectations("hartmann", run)

    for tesla in (0, 0.01, 0.02):
        run = solver.run(shipped("mhd-plate"), f"mhd.magnetic_field=[0,{tesla},0]")
        flow = read_block(run.folder / "vtk" / "block-1.vts")
        place = abs(flow["centres"][0, 0, :, 0] - 0.9).argmin()
        plate.plot(
            flow["velocity"][0, :, place, 0], flow["centres"][0, :, place, 1], label=f"{tesla} T"
        )
    plate.set(title="Mach 5 plate, at x = 0.9 m", xlabel="u, m/s", ylabel="y, m", ylim=(0, 0.1))

    last = 0.0
    for tesla in (0, 0.025, 0.05):
        run = solver.run(shipped("mhd-blunt-body"), f"mhd.magnetic_field=[0,{tesla},0]")
        x, y = shock_radii(run)
        nose.plot(x, y, label=f"{tesla} T")
        name, standoff = f"mhd-blunt-body, {tesla} T", -1 - x[0]
        yield converged(name, run)
        yield condition(name, "stand-off", standoff, "grows with the field", standoff > last)
        last = standoff
    run = solver.run(shipped("mhd-dipole"))
    x, y = shock_radii(run)
    nose.plot(x, y, "--", label="a dipole of 0.1 T, 300 S/m")
    yield converged("mhd-dipole", run)
    yield unchecked("mhd-dipole", "stand-off", -1 - x[0])
    angles = numpy.linspace(0, numpy.pi / 2)
    nose.fill_between(-numpy.cos(angles), numpy.sin(angles), color="grey")
    nose.set(title="Mach 10: the bow shock", xlabel="x / radius", aspect=1, ylim=(0, 2))
