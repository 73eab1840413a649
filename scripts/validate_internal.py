"""Baldwin-Lomax, nozzles and diffusers, against theory and measurements."""

from collections.abc import Iterator

import numpy
from matplotlib.figure import Figure

from runs import SHARED, Run, Solver, converged, expectations, read_table, shipped
from verdicts import Verdict, condition, verdict
from views import Array, column, read_block, read_zone, wall_line

DATA = SHARED / "data"
ALGEBRAIC = "physics.model=baldwin-lomax"
GAMMA, GAS_CONSTANT = 1.4, 287.058


def wall_law(run: Run) -> tuple[Array, Array]:
    """y+ and van Driest's u+, nine tenths of the way along the plate."""
    flow = read_block(run.folder / "vtk" / "block-1.vts")
    place = abs(flow["centres"][0, 0, :, 0] - 0.9).argmin()
    x, y = flow["centres"][0, :, place, :2].T
    faces = read_table(run.folder / "surface.csv")
    face = faces[abs(column(faces, "x") - x[0]).argmin()]
    density, speed = (flow[name][0, :, place, 0] for name in ("density", "velocity"))
    reference = run.summary["reference"]
    stress = 0.5 * face["cf"] * reference["density"] * reference["velocity"] ** 2
    steps = numpy.diff(speed, prepend=0) * numpy.sqrt(density / stress)
    return y / y[0] * face["y_plus"], numpy.cumsum(steps)


def baldwin_lomax(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    law, pressure = figure.subplots(1, 2)
    height, speed = wall_law(solver.run(shipped("turbulent-plate")))
    logarithm = numpy.log(height) / 0.41 + 5.2
    law.semilogx(height, speed, ".", label="Baldwin-Lomax")
    law.semilogx(height, numpy.minimum(height, logarithm.clip(11)), "k", lw=1, label="the law")
    law.set(title="Turbulent plate", xlabel="y+", ylabel="u+", xlim=(0.1, 1e4), ylim=(0, 30))
    for name, exact, low, high in [("sublayer", height, 0, 3), ("log layer", logarithm, 50, 400)]:
        error = abs(speed / exact - 1)[(height > low) & (height < high)].max()
        yield verdict(
            "turbulent-plate", f"largest error, {name}", error, 0, 0.03, "law of the wall"
        )

    for flux in ("lde", "cusp2", "roe"):
        for order in ("weno5", "weno7"):
            scheme = [f"scheme.flux={flux}", f"scheme.reconstruction={order}"]
            run = solver.run(shipped("rae2822"), ALGEBRAIC, *scheme, "solver.max_iterations=400")
            faces = read_table(run.folder / "surface.csv")
            pressure.plot(column(faces, "x"), column(faces, "cp"), lw=1, label=f"{flux}, {order}")
            name = f"rae2822, {flux}, {order}"
            yield converged(name, run)
            yield from expectations(name, run)
    pressure.set(title="RAE 2822, Baldwin-Lomax", xlabel="x / c", ylabel="cp", ylim=(1.2, -1.5))


def isentropic_mach(x: Array) -> Array:
    """In the quasi-one-dimensional nozzle."""
    mach = numpy.linspace(0.05, 3, 10000)
    area = ((5 + mach**2) / 6) ** 3 / mach
    return numpy.interp(
        x, 4.22 + numpy.sign(mach - 1) * numpy.sqrt(5 * (area**2 - 1).clip(0)), mach
    )


def nozzles(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    sonic, flap = figure.subplots(1, 2)
    for flux, has_shock in [("roe", True), ("roe-entropy-fix", False), ("lde", False)]:
        scheme = [f"scheme.flux={flux}", "scheme.reconstruction=first-order"]
        line = read_table(solver.run(shipped("quasi-1d-nozzle"), *scheme).folder / "line.csv")
        x, squares = column(line, "x"), GAMMA * column(line, "pressure") / column(line, "density")
        mach = column(line, "velocity") / numpy.sqrt(squares)
        sonic.plot(x, mach, ".-", lw=0.5, ms=3, label=flux)
        jump = numpy.diff(mach).max() / numpy.diff(isentropic_mach(x)).max()
        rule = "above 5: an expansion shock" if has_shock else "below 5"
        name, what = f"quasi-1d-nozzle, {flux}", "largest step in Mach, over the exact"
        yield condition(name, what, jump, rule, (jump > 5) == has_shock)
    sonic.plot(x, isentropic_mach(x), "k", lw=1, label="exact")
    sonic.set(title="First order at a sonic point", xlabel="x", ylabel="Mach")

    run = solver.run(shipped("nozzle"))
    x, pressure, _ = wall_line(run, "upper")
    x, pressure = x / 5.7516, pressure / 902806
    measured = read_zone(DATA / "nozzle_b1" / "wall_pressure_exp.csv")
    flap.plot(x, pressure, label="Spalart-Allmaras")
    flap.plot(measured[:, 0], measured[:, 3], "ko", label="measured")
    flap.set(title="Nozzle B1", xlabel="x / exit's x", ylabel="p / total pressure")
    errors = numpy.sort(abs(numpy.interp(measured[:, 0], x, pressure) - measured[:, 3]))
    # The worst tap is a known miss, which must not hide the others.
    for what, error in [("largest", errors[-1]), ("second largest", errors[-2])]:
        yield verdict("nozzle", f"{what} error in p / pt", error, 0, 0.03, "Mason, Putnam and Re")


def shock_place(x: Array, pressure: Array) -> float:
    """Where the wall pressure has risen by 0.06 of the total pressure from its lowest."""
    first = pressure.argmin()
    last = first + numpy.argmax(pressure[first:] > pressure[first] + 0.06)
    ends = slice(last - 1, last + 1)
    return float(numpy.interp(pressure[first] + 0.06, pressure[ends], x[ends]))


def sajben(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    shocks = [("weak", 0.82), ("strong", 0.72)]
    for axes, (shock, ratio) in zip(figure.subplots(1, 2), shocks, strict=True):
        measured = read_zone(DATA / "sajben" / f"saj{shock[0]}pres.data")[:, 2:].T
        axes.plot(*measured, "k.", label="measured")
        for model in ("sa", "baldwin-lomax"):
            settings = [f"physics.model={model}", f"boundary.2.pressure={ratio * 135e3}"]
            run = solver.run(shipped("sajben"), *settings, "solver.max_iterations=600")
            x, pressure, _ = wall_line(run, "upper")
            axes.plot(x, pressure / 135e3, label=model)
            found, name = shock_place(x, pressure / 135e3), f"sajben, {shock}, {model}"
            yield verdict(name, "shock's x / H", found, shock_place(*measured), 0.5, "Sajben")
            yield converged(name, run)
        axes.set(title=f"Sajben's diffuser, {shock} shock: upper wall", xlabel="x / H")
        axes.set(ylabel="p / total pressure")


def ducts(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    for axes, name in zip(figure.subplots(2), ["transition-nozzle", "bump-channel"], strict=True):
        run = solver.run(shipped(name), "solver.max_iterations=400", ranks=solver.ranks)
        flow = read_block(run.folder / "vtk" / "block-1.vts")
        plane = 0 if name == "transition-nozzle" else len(flow["mach"]) // 2
        x, y, _ = numpy.moveaxis(flow["points"][plane], -1, 0)
        figure.colorbar(axes.pcolormesh(x, y, flow["mach"][plane, ..., 0], cmap="turbo"))
        axes.set(title=f"{name}: Mach number in the middle plane", aspect=1)
        yield converged(name, run)
        inflow, outflow = (
            run.summary["boundaries"][end]["mass_flow"] for end in ("inflow", "outflow")
        )
        yield verdict(
            name, "mass flow out, kg/s", outflow, -inflow, -1e-5 * inflow, "that which enters"
        )


def cusp2(solver: Solver, figure: Figure) -> Iterator[Verdict]:
    """The three cases of Hu and Zha, with their flux and model."""
    walls = {"transition-nozzle": "upper", "bump-channel": "lower", "cascade-3d": "blade"}
    for axes, (name, wall) in zip(figure.subplots(1, 3), walls.items(), strict=True):
        settings = ["scheme.flux=cusp2", ALGEBRAIC, "solver.residual_drop=6"]
        settings += [] if name == "cascade-3d" else ["mesh.coarsen=1"]
        run = solver.run(shipped(name), *settings, "solver.max_iterations=300", ranks=solver.ranks)
        x, pressure, faces = wall_line(run, wall)
        planes = numpy.unique(faces["k"])
        is_shown = faces["k"] == planes[0 if name == "transition-nozzle" else len(planes) // 2]
        axes.plot(x[is_shown], pressure[is_shown] / 1e3, ".-", ms=3, lw=0.6)
        axes.set(title=f"{name}: wall pressure, mid-plane", xlabel="x", ylabel="kPa")
        yield converged(name, run)
        inflow, outflow = (
            run.summary["boundaries"][end]["mass_flow"] for end in ("inflow", "outflow")
        )
        yield verdict(
            name, "mass flow out, kg/s", outflow, -inflow, -1e-4 * inflow, "that which enters"
        )
